import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '@locusmesh/testing';
import { FIXTURES, fixturesOf, makeCase, runCase } from './cases';
import { TARGETS } from './targets';

it('has a target for each folder of fixtures', () => {
  expect(Object.keys(TARGETS).sort()).toEqual(readdirSync(FIXTURES).sort());
});

it.each(Object.keys(TARGETS))('reads the fixtures of %s, and reads or refuses damaged copies', async (target) => {
  const folder = tempFolder();
  expect(await runCase({ target, files: fixturesOf(target) }, join(folder, 'valid'))).toBe('read');
  const outcomes = new Set();
  for (let i = 0; i < 40 && !outcomes.has('refused'); i++)
    outcomes.add(await runCase(makeCase(1, [target], i), join(folder, `${i}`)));
  outcomes.delete('read');
  expect([...outcomes]).toEqual(['refused']);
});
