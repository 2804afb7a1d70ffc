import { join } from 'node:path';
import { contentsOf, locusmesh, readTsv, succeed, tempFolder } from '@locusmesh/testing';

it('finds every method near its nominal level, and plain TWAS far from it', () => {
  const folder = tempFolder();
  succeed(folder, 'simulate calibration --replicates 3 --seed 2 --out a');
  const rows = readTsv(folder, 'a/calibration.tsv');
  const observed = (method: string, measure: string) =>
    Number(rows.find((row) => row.method === method && row.measure === measure)?.observed);
  expect(Object.keys(rows[0])).toEqual(['method', 'measure', 'nominal', 'observed', 'lower', 'upper', 'n']);
  expect(observed('susie', 'coverage_in_sample')).toBeGreaterThan(0.88);
  expect(observed('susie', 'power_in_sample')).toBeGreaterThan(0.35);
  expect(observed('beatrice', 'coverage_in_sample')).toBeGreaterThan(0.6);
  for (const method of ['ash', 'mash']) expect(observed(method, 'false_sign_rate')).toBeLessThan(0.05);
  expect(Math.abs(observed('spredixcan', 'type_1_error_0.05_in_sample') - 0.05)).toBeLessThan(0.012);
  expect(observed('ctwas', 'false_discovery_rate')).toBeLessThan(0.2);
  expect(observed('twas', 'false_discovery_rate')).toBeGreaterThan(0.25);
  expect(Object.keys(contentsOf(join(folder, 'a'))).filter((name) => name.endsWith('.svg'))).toHaveLength(6);
}, 120_000);

it("gives the same files from a user's panel on any number of threads, and refuses a tiny one", () => {
  const folder = tempFolder();
  const panel = 'simulate study --regions 2 --variants 300 --genes 0';
  const calibrate = 'simulate calibration --methods susie --replicates 3';
  succeed(folder, `${panel} --samples 300 --out large`);
  for (const threads of [1, 2])
    succeed(folder, `${calibrate} --bfile large/panel --threads ${threads} --out t${threads}`);
  expect(contentsOf(join(folder, 't2'))).toEqual(contentsOf(join(folder, 't1')));
  expect(Number(readTsv(folder, 't1/calibration.tsv')[0].observed)).toBeGreaterThan(0.85);
  succeed(folder, `${panel} --samples 30 --out small`);
  expect(locusmesh(folder, `${calibrate} --bfile small/panel --out no`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--bfile holds 30 people'),
  });
}, 120_000);
