import fc from 'fast-check';
import { isBadInput } from '@locusmesh/errors';
import { FolderStore } from '@locusmesh/runtime';
import { writeFiles } from '@locusmesh/testing';
import { acceptedOf, dueRun, settle } from './ledger';
import { Ledgers } from './ledgers';
import { parseEvent, readSubmission } from './submission-event';

const trigger = { owner: 'me', cohorts: ['a', 'b'], quorum: 1, template: {}, identity: 'study' };
const submission = (key, receiveTime, statedTime) => ({
  key,
  cohort: 'a',
  file: { name: 'f', digest: key },
  receiveTime,
  statedTime,
  state: 'checking',
});
const ledgerOf = (submissions) => ({ trigger, revision: 0, submissions, runs: [] });

it('counts the newest sound submission, in whatever order they arrive and are checked', () => {
  const order = fc.shuffledSubarray([1, 2, 3, 4, 5], { minLength: 5 });
  const property = fc.property(order, order, (arrivals, checks) => {
    const ledger = ledgerOf(arrivals.map((time, i) => submission(`made at ${time}`, 100 + i, time)));
    for (const time of checks) settle(ledger, `made at ${time}`, time === 5 ? { failure: {} } : {});
    expect(ledger.submissions.filter(({ state }) => state === 'accepted').map(({ key }) => key)).toEqual(['made at 4']);
  });
  fc.assert(property, { seed: 1 });
});

it('lets a later submission without a time replace one that is dated in the future', () => {
  const ledger = ledgerOf([submission('future', 100, 9999), submission('later', 101)]);
  for (const key of ['future', 'later']) settle(ledger, key, {});
  expect(acceptedOf(ledger, 'a').key).toBe('later');
});

it('tries a failed run again only after a change', () => {
  const ledger = ledgerOf([submission('one', 100), { ...submission('one', 101), key: 'again' }]);
  settle(ledger, 'one', {});
  ledger.runs.push({ ...dueRun(ledger), state: 'failed' });
  expect(dueRun(ledger)).toBeUndefined();
  settle(ledger, 'again', {});
  expect(dueRun(ledger).cohorts).toEqual(['a']);
});

it('refuses a ledger of a newer format', async () => {
  const store = new FolderStore(writeFiles({ 'triggers/ldl.json': '{"version":2}' }));
  await expect(new Ledgers(store).load()).rejects.toThrow(/newer locusmesh \(trigger format 2\)/);
});

it('reads an event with any value in any place, or refuses it as bad input', () => {
  const sound = {
    specversion: '1.0',
    type: 'locusmesh.submission',
    source: 's',
    id: '1',
    data: { gwas: { path: 'p' } },
  };
  const read = (event) =>
    readSubmission(parseEvent({ data: JSON.stringify(event), header: () => undefined }), 'locusmesh.submissions.ldl.a');
  expect(read(sound).request).toMatchObject({ trait: 'ldl', cohort: 'a', requestId: '1' });
  expect(() => read({ ...sound, data: { ...sound.data, cohort: 'b' } })).toThrow(
    'names the cohort "b", but its subject "a"',
  );
  expect(() => read({ ...sound, time: '1 March' })).toThrow('must give its `time`');
  const changed = fc.oneof(
    fc.jsonValue(),
    fc
      .tuple(fc.constantFrom(...Object.keys(sound), 'time'), fc.jsonValue())
      .map(([key, value]) => ({ ...sound, [key]: value })),
    fc.jsonValue().map((gwas) => ({ ...sound, data: { gwas } })),
  );
  const isReadOrRefused = (event) => {
    try {
      return read(event).request.cohort === 'a';
    } catch (error) {
      return isBadInput(error);
    }
  };
  fc.assert(fc.property(changed, isReadOrRefused), { seed: 1, numRuns: 500 });
});
