// Bundles the command and the public libraries into dist/.
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { Script } from 'node:vm';
import { type BuildOptions, build } from 'esbuild';
import { nodeBuild } from '@locusmesh/cli/node-build';
import { asScript } from './bundling/as-script';
import { lazyChildProcess, lazyNumberFormat } from './bundling/lazy-parts';
import { licencesOf } from './bundling/licences';
import { manifest, publicEntries } from './manifest';

const COMMON = {
  bundle: true,
  splitting: true,
  // Less to read at every start. Names stay, for stacks and profiles.
  minifyWhitespace: true,
  legalComments: 'none',
  lineLimit: 200,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  // What the manifest lists for users is installed beside us. The rest is bundled, so that a command starts quickly.
  external: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }),
  metafile: true,
  logLevel: 'warning',
} satisfies BuildOptions;

/** Each of these returns the files that went into it. */
async function bundleLibraries(): Promise<string[]> {
  const { metafile } = await build({
    ...COMMON,
    entryPoints: publicEntries,
    outdir: 'dist',
    outExtension: { '.js': '.mjs' },
    chunkNames: 'chunks/[name]-[hash]',
    // Bundled CommonJS packages still require Node's own modules.
    banner: { js: `const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);` },
  });
  return Object.keys(metafile.inputs);
}

async function bundleProgram(): Promise<string[]> {
  const { metafile, outputFiles } = await build({
    ...COMMON,
    entryPoints: ['tools/cli/src/main.ts', 'tools/cli/src/worker.ts'],
    outdir: 'dist/program',
    plugins: [lazyChildProcess, lazyNumberFormat],
    write: false,
  });
  mkdirSync('dist/program', { recursive: true });
  for (const { path, text } of outputFiles) {
    const script = asScript(text);
    writeFileSync(path, script);
    writeFileSync(`${path}.bytecode`, new Script(script, { filename: basename(path) }).createCachedData());
  }
  return Object.keys(metafile.inputs);
}

async function bundleLauncher(): Promise<void> {
  const options = { platform: 'node', format: 'cjs', banner: { js: '#!/usr/bin/env node' } } satisfies BuildOptions;
  const define = { BYTECODE_BUILD: JSON.stringify(nodeBuild()) };
  await build({ ...options, define, bundle: true, entryPoints: ['tools/cli/src/launcher.ts'], outfile: 'dist/cli.js' });
  chmodSync('dist/cli.js', 0o755);
  // Node's loader of modules takes 10 ms to start, in every thread.
  writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
}

for (const folder of ['dist/chunks', 'dist/program']) rmSync(folder, { recursive: true, force: true });
const [libraries, program] = await Promise.all([bundleLibraries(), bundleProgram(), bundleLauncher()]);
writeFileSync('dist/THIRD_PARTY_LICENSES.txt', licencesOf([...libraries, ...program]));
