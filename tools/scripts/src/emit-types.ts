// Writes the declarations of the public libraries to dist/types, with imports that resolve without the workspace.
import { mkdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import ts from 'typescript';
import { compilerOptions } from './compiler-options';
import { publicEntries } from './manifest';

const OUTPUT = 'dist/types';
const options: ts.CompilerOptions = {
  ...compilerOptions(),
  declaration: true,
  emitDeclarationOnly: true,
  noEmit: false,
  noCheck: true,
};

function emit(source: ts.SourceFile): string {
  let declarations = '';
  program.emit(source, (_, text) => (declarations = text));
  return declarations;
}

/** The source file of ours that an import names. */
function resolveOwn(specifier: string, importer: string): string | undefined {
  if (!/^(\.|@locusmesh\/)/.test(specifier)) return undefined;
  const found = ts.resolveModuleName(specifier, importer, options, ts.sys).resolvedModule;
  return found && realpathSync(found.resolvedFileName);
}

// Workspace packages are reached through node_modules, and TypeScript emits nothing for those unless they are roots.
const roots = Object.values(publicEntries).map((path) => resolve(path));
const reached = ts.createProgram(roots, options).getSourceFiles();
const program = ts.createProgram(
  reached.map(({ fileName }) => fileName).filter((path) => !relative('.', path).includes('node_modules')),
  options,
);

rmSync(OUTPUT, { recursive: true, force: true });
mkdirSync(OUTPUT, { recursive: true });
writeFileSync(join(OUTPUT, 'package.json'), '{ "type": "module" }\n');
const wanted = new Set(roots);
for (const path of wanted) {
  const source = program.getSourceFile(path);
  if (!source) throw new Error(`${path} is not part of the program.`);
  const text = emit(source).replace(/(from |import\()['"]([^'"]+)['"]/g, (whole, opening: string, name: string) => {
    const target = resolveOwn(name, path);
    if (!target) return whole;
    wanted.add(target);
    return `${opening}'./${relative(dirname(path), target).replaceAll(sep, '/').replace(/\.ts$/, '.js')}'`;
  });
  const file = join(OUTPUT, relative('.', path).replace(/\.ts$/, '.d.ts'));
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}
