// Compiles each file of libs/math/assembly to a WebAssembly module, wrapped in a typed TypeScript one.
// It is piped through esbuild, because tsx takes 15 s to load the compiler.
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

const SOURCES = 'libs/math/assembly';
const OUTPUT = 'libs/math/src/generated';
/** A module that imports one of these gets a second variant, with fused multiply-add. */
const FUSING_IMPORT = /from '\.\/shared\/(pairs|elementary)'/;
const FUSED_ARGUMENTS = [`${SOURCES}/probe/multiply-add.ts`, '--enable', 'relaxed-simd'];
const FLAGS = [
  ...['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd,threads', '--use', 'abort='],
  ...['--importMemory', '--sharedMemory', '--initialMemory', '1', '--maximumMemory', '65536', '--noExportMemory'],
];

/** V8 does not inline WebAssembly calls, so every function but a module's own exports is inlined here. */
function readInlined(path: string): string | null {
  if (!existsSync(path)) return null;
  return readFileSync(path, 'utf8').replace(
    path.includes('shared') ? /^(export )?function /gm : /^function /gm,
    '@inline $&',
  );
}

async function compile(path: string, further: string[] = []): Promise<string> {
  const written: Record<string, Uint8Array | string> = {};
  const stderr = asc.createMemoryStream();
  const { error } = await asc.main([path, ...further, ...FLAGS, '--outFile', 'binary', '--textFile', 'text'], {
    stderr,
    readFile: readInlined,
    writeFile: (name, contents) => void (written[name] = contents),
  });
  if (error) throw new Error(`${path} does not compile:\n${stderr.toString()}`);
  // Every module shares one memory, so their static data would overwrite each other.
  if (String(written.text).includes('(data ')) throw new Error(`${path} has static data, perhaps a table of Math's.`);
  return `'${Buffer.from(written.binary as Uint8Array).toString('base64')}'`;
}

function signatures(source: string): string[] {
  return [...source.matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm)].map(([, name, parameters, result]) => {
    const list = parameters.replace(/: \w+/g, ': number').replace(/\s+/g, ' ');
    return `  ${name}: (${list}) => ${result === 'void' ? 'void' : 'number'};\n`;
  });
}

rmSync(OUTPUT, { recursive: true, force: true });
mkdirSync(OUTPUT, { recursive: true });
for (const file of readdirSync(SOURCES).filter((name) => name.endsWith('.ts'))) {
  const name = file.slice(0, -3).replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  const path = `${SOURCES}/${file}`;
  const source = readFileSync(path, 'utf8');
  const binaries = [await compile(path), ...(FUSING_IMPORT.test(source) ? [await compile(path, FUSED_ARGUMENTS)] : [])];
  writeFileSync(
    `${OUTPUT}/${file}`,
    `// Generated from assembly/${file}. Do not edit.\nimport { kernelModule, moduleBinder } from '../kernel-memory';\n\n` +
      `export interface Kernels {\n${signatures(source).join('')}}\n\n` +
      `export const ${name}KernelsIn = /* @__PURE__ */ moduleBinder<Kernels>(${binaries.join(', ')});\n` +
      `export const ${name}Kernels: () => Kernels = /* @__PURE__ */ kernelModule(${name}KernelsIn);\n`,
  );
}
