import { readFileSync } from 'node:fs';
import { basename } from 'node:path';

interface Manifest {
  version: string;
  exports: Record<string, string | { types: string; default: string }>;
  dependencies: Record<string, string>;
  optionalDependencies: Record<string, string>;
}

export const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as Manifest;

/** The source file of each subpath that the package exports, by the name of its bundle. */
export const publicEntries: Record<string, string> = Object.fromEntries(
  Object.values(manifest.exports)
    .filter((target) => typeof target !== 'string')
    .map((target) => [
      basename(target.default, '.mjs'),
      target.types.replace(/^\.\/dist\/types\/(.*)\.d\.ts$/, '$1.ts'),
    ]),
);
