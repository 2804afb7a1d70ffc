// The file that Node starts, for the command and for each worker thread. The program's chunks are scripts with V8's
// bytecode beside them, because Node 20 keeps no bytecode of modules, and would parse and compile them at every start.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import { nodeBuild } from './node-build';
import { whileLoading } from './optimiser';

/** What tools/scripts/src/bundling/as-script.ts turns a chunk into. It returns the chunk's exports. */
type Chunk = (load: (specifier: string) => object, require: NodeJS.Require, about: typeof meta) => object;

/** The `nodeBuild` that made the bytecode, which the bundler fills in. */
declare const BYTECODE_BUILD: string;

const hasBytecode = nodeBuild() === BYTECODE_BUILD;
const requirePackage = createRequire(__filename);
const meta = { url: pathToFileURL(__filename).href, importFile: (url: string): Promise<unknown> => import(url) };
const loaded = new Map<string, object>();

function runChunk(name: string): object {
  const filename = join(__dirname, 'program', name);
  const cachedData = hasBytecode ? readFileSync(`${filename}.bytecode`) : undefined;
  const chunk = new Script(readFileSync(filename, 'latin1'), { filename, cachedData }).runInThisContext() as Chunk;
  return chunk(load, requirePackage, meta);
}

/** A package, or one of Node's own modules, as `import` would see it. */
function importPackage(name: string): object {
  const exported = requirePackage(name) as { [Symbol.toStringTag]?: string };
  if (exported[Symbol.toStringTag] === 'Module') return exported;
  return Object.create(exported, { default: { value: exported } }) as object;
}

function load(specifier: string): object {
  let exported = loaded.get(specifier);
  if (!exported) {
    exported = whileLoading(() => (specifier.startsWith('./') ? runChunk(specifier) : importPackage(specifier)));
    loaded.set(specifier, exported);
  }
  return exported;
}

load(isMainThread ? './main.js' : './worker.js');
