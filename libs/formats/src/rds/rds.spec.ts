import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { canRun, expectToSurviveDamage, runProgram, tempFolder, writeFiles } from '@locusmesh/testing';
import * as rds from './index';

const matrix = { rows: 2, columns: 3, data: Float64Array.of(1, 2, NaN, 4, 5, 6) };
const OURS = rds.rList([
  ['m', rds.rMatrix(matrix, ['a', 'é'], ['x', 'y', 'z'])],
  ['nothing', rds.R_NULL],
  ['long', rds.rDoubles(new Float64Array(200_000).fill(0.5))],
]);

it('reads what it writes', async () => {
  const path = join(tempFolder(), 'a.rds');
  rds.writeRds(path, OURS);
  const members = rds.membersOf(await rds.readRds(path));
  expect(rds.matrixOf(members.get('m'))).toEqual({ matrix, rowNames: ['a', 'é'], columnNames: ['x', 'y', 'z'] });
  expect(members.get('nothing').type).toBe('null');
});

it('refuses endless nesting, and a length that the file cannot hold', async () => {
  const file = (body) => Buffer.from(`580a000000020004000000020300${body}`, 'hex');
  const folder = writeFiles({ deep: file('0000001300000001'.repeat(9000)), long: file('0000000e7fffffff') });
  await expect(rds.readRds(join(folder, 'deep'))).rejects.toThrow(/nested over 500 deep/);
  await expect(rds.readRds(join(folder, 'long'))).rejects.toThrow(/long: it is truncated or damaged at byte 22/);
});

(canRun('Rscript', '--version') ? describe : describe.skip)('with R', () => {
  const folder = tempFolder();
  beforeAll(() => {
    rds.writeRds(join(folder, 'ours.rds'), OURS);
    rds.writeRData(join(folder, 'ours.RData'), rds.membersOf(OURS));
    const script = `
      ours <- readRDS("ours.rds"); load("ours.RData")
      expected <- matrix(c(1, 4, 2, 5, NA, 6), 2, dimnames = list(c("a", "\\u00e9"), c("x", "y", "z")))
      writeLines(format(identical(ours, list(m = expected, nothing = NULL, long = rep(.5, 2e5))) && identical(m, expected)), "verdict")
      frame <- data.frame(id = 1:3, f = factor(c("u", NA, "v")), s = as.character(4:6), x = sort(c(3, 1, 2)))
      f <- compiler::cmpfun(function(a, ...) if (a > 1) sum(a, 2i) else stats::sd(a))
      others <- list(f, new.env(), y ~ x, as.raw(1), sum, asNamespace("stats"), getClass("numeric")@className)
      for (v in 2:3) save(others, frame, expected, file = paste0(v, ".RData"), version = v)`;
    runProgram(writeFiles({ 'a.R': script }, folder), 'Rscript', 'a.R');
  });

  it('writes what R reads', () => expect(readFileSync(join(folder, 'verdict'), 'utf8')).toBe('TRUE\n'));

  it.each([2, 3])('finds the data among the code in a workspace of version %d', async (version) => {
    const objects = await rds.readRData(join(folder, `${version}.RData`));
    const columns = [...rds.membersOf(objects.get('frame')).values()];
    expect(columns.map((column) => rds.stringsOf(column).join())).toEqual(['1,2,3', 'u,NA,v', '4,5,6', '1,2,3']);
    expect(rds.numbersOf(columns[1])).toBeUndefined();
    expect(rds.matrixOf(objects.get('expected'))).toMatchObject({ matrix, rowNames: ['a', 'é'] });
  });

  it('survives damage', () =>
    expectToSurviveDamage(gunzipSync(readFileSync(join(folder, '3.RData'))), async (damaged) => {
      const objects = await rds.readRData(join(writeFiles({ damaged }, folder), 'damaged'));
      for (const object of objects.values()) rds.matrixOf(object);
    }));
});
