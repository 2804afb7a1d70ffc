import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '@locusmesh/testing';
import { nodeBuild } from './node-build';

it('runs saved bytecode only in the very Node that made it', () => {
  const folder = tempFolder();
  cpSync('dist', folder, { recursive: true, filter: (path) => !/dist\/(chunks|types)/.test(path) });
  const edit = (name, from, to) =>
    writeFileSync(join(folder, name), readFileSync(join(folder, name), 'utf8').replace(from, to));
  const start = () => execFileSync(process.execPath, [join(folder, 'cli.js'), '--version'], { stdio: 'pipe' });
  // Text of the same length does not outdate the bytecode, so only a start from the text meets this fault.
  edit('program/main.js', '"use strict";', 'throw "text";');
  expect(start).not.toThrow();
  edit('cli.js', nodeBuild(), 'another');
  expect(start).toThrow(/text/);
});
