import { isBadInput, isLastingRefusal } from '@locusmesh/errors';
import { requireMemory } from '.';

const problem = { what: 'A fit of many rows', remedy: 'fit fewer' };

it('refuses what kernels cannot address or the machine cannot hold, with the size and the remedy', () => {
  expect(() => requireMemory({ ...problem, kernelBytes: 1e8, otherBytes: 1e8 })).not.toThrow();
  expect(() => requireMemory({ ...problem, kernelBytes: 5e9 })).toThrow(
    "A fit of many rows needs at least 5 GB of memory, and a task's matrices can take 4.29 GB; fit fewer.",
  );
  expect(() => requireMemory({ ...problem, kernelBytes: 1e9, otherBytes: 9e14 })).toThrow(
    /needs at least 900 TB of memory, and this machine has .*; fit fewer\.$/,
  );
});

it('marks as lasting only the refusal that a larger machine would make too', () => {
  const refusals = [{ kernelBytes: 5e9 }, { otherBytes: 9e14 }].map((need) => {
    try {
      return requireMemory({ ...problem, ...need });
    } catch (error) {
      return error;
    }
  });
  expect(refusals.map(isBadInput)).toEqual([true, true]);
  expect(refusals.map(isLastingRefusal)).toEqual([true, false]);
});
