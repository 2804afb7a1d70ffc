import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { canRun, expectToSurviveDamage, runProgram, tempFolder, writeFiles } from '@locusmesh/testing';
import { readNpy, writeNpy } from './npy';

const folder = tempFolder();
const path = join(folder, 'a.npy');
const VALUES = [1, 2.5, NaN, -4, 5, 6];

it.each([Float32Array, Float64Array])('reads what it writes (%#)', (Type) => {
  writeNpy(path, { rows: 2, columns: 3, data: Type.from(VALUES) });
  const { rows, columns, data } = readNpy(path);
  expect([rows, columns, data.BYTES_PER_ELEMENT, ...data]).toEqual([2, 3, Type.BYTES_PER_ELEMENT, ...VALUES]);
});

(canRun('/usr/bin/python3', '-c', 'import numpy') ? it : it.skip)('writes what NumPy reads', () => {
  writeNpy(path, { rows: 2, columns: 3, data: Float64Array.from(VALUES) });
  const printed = runProgram(folder, '/usr/bin/python3', '-c', 'import numpy; print(numpy.load("a.npy").tolist())');
  expect(printed).toBe('[[1.0, 2.5, nan], [-4.0, 5.0, 6.0]]\n');
});

it('survives damage', () => {
  writeNpy(path, { rows: 2, columns: 3, data: Float64Array.from(VALUES) });
  return expectToSurviveDamage(readFileSync(path), (damaged) =>
    readNpy(join(writeFiles({ damaged }, folder), 'damaged')),
  );
});
