import fc from 'fast-check';
import { IdIndex } from '.';

it('numbers ids as a Map would, through growth and clearing', () => {
  const index = new IdIndex();
  const id = fc.oneof(fc.string({ unit: 'grapheme', maxLength: 4 }), fc.nat(2000).map(String));
  const property = fc.property(fc.array(id, { maxLength: 1500, size: 'max' }), (ids) => {
    index.clear();
    const expected = new Map<string, number>();
    for (const text of ids) {
      if (index.find(text) !== (expected.get(text) ?? -1)) return false;
      if (!expected.has(text)) expected.set(text, expected.size);
      if (index.id(index.add(text)) !== text) return false;
    }
    return index.size === expected.size;
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});
