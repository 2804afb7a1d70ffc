import fc from 'fast-check';
import { RegionIndex, windowsAroundLeads } from '.';

const hit = (pos, negLog10P = 10, chrom = '1') => ({ chrom, pos, negLog10P });
const names = (hits, reach) => windowsAroundLeads(hits, reach).map(({ name }) => name);

it('centres windows on the strongest variants, and merges those that overlap', () => {
  expect(names([hit(150), hit(50, 20), hit(900, 9, '10'), hit(900, 9, '2')], 100)).toEqual([
    '1_1_151',
    '2_800_1001',
    '10_800_1001',
  ]);
  expect(names([hit(500), hit(700), hit(901)], 100)).toEqual(['1_400_801', '1_801_1002']);
});

it('halves the window where a stretch exceeds 6 Mb', () => {
  expect(names([hit(10e6), hit(12e6), hit(14e6)], 1.5e6)).toEqual([
    '1_9250000_10750001',
    '1_11250000_12750001',
    '1_13250000_14750001',
  ]);
});

it('puts every hit in exactly one window of at most 6 Mb', () => {
  const hits = fc.array(fc.tuple(fc.integer({ min: 1, max: 400 }), fc.integer({ min: 8, max: 99 })), {
    maxLength: 60,
    size: 'max',
  });
  const holds = fc.property(hits, (drawn) => {
    const all = drawn.map(([place, strength]) => hit(place * 1e5, strength));
    const windows = windowsAroundLeads(all, 1.5e6);
    const index = new RegionIndex(windows);
    for (const { chrom, pos } of all) {
      const found = [];
      index.forEachAt(chrom, pos, (window) => found.push(window.stop - window.start <= 6e6));
      expect(found).toEqual([true]);
    }
  });
  fc.assert(holds, { seed: 1, numRuns: 300 });
});
