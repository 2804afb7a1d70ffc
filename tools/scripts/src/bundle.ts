// Bundles the command, its worker thread and the public libraries into dist/.
import { chmodSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { type Metafile, type Plugin, build } from 'esbuild';
import { manifest, publicEntries } from './manifest';

function licencesOfBundledPackages({ inputs }: Metafile): string {
  const folders = new Set(
    Object.keys(inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')) as Record<string, string>;
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `# ${name} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8') : ''}`;
  });
  return notices.join('\n\n');
}

/** commander loads child_process, which takes 10 ms, for a kind of subcommand that we do not have. */
const lazyChildProcess: Plugin = {
  name: 'lazy-child-process',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes('commander') ? { path: 'child_process', namespace: 'lazy' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, () => ({
      contents: `exports.spawn = (...args) => process.getBuiltinModule('node:child_process').spawn(...args);`,
    }));
  },
};

rmSync('dist/chunks', { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: { cli: 'tools/cli/src/main.ts', worker: 'tools/cli/src/worker.ts', ...publicEntries },
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  // Less to read and parse at every start. Names stay, for stacks and profiles.
  minifyWhitespace: true,
  lineLimit: 200,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  // What the manifest lists for users is installed beside us. The rest is bundled, so that a command starts quickly.
  external: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }),
  // Bundled CommonJS packages still require Node's own modules.
  banner: { js: `const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);` },
  plugins: [lazyChildProcess],
  metafile: true,
  logLevel: 'warning',
});
writeFileSync('dist/THIRD_PARTY_LICENSES.txt', licencesOfBundledPackages(metafile));
chmodSync('dist/cli.js', 0o755);
