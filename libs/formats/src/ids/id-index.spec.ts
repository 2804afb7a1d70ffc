import fc from 'fast-check';
import { GrowingArray } from '../growing-array';
import { IdIndex, TextList } from '.';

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

it('numbers ids added together as a Set would, and names the repeats so that values stay beside their ids', () => {
  const id = fc.oneof(fc.string({ unit: 'grapheme', maxLength: 4 }), fc.nat(500).map(String));
  const property = fc.property(fc.array(id, { maxLength: 1500, size: 'max' }), (ids) => {
    const [index, places] = [new IdIndex(), new GrowingArray(Int32Array)];
    ids.forEach((_, i) => places.push(i));
    places.remove(index.addAll(TextList.of(ids)));
    const distinct = [...new Set(ids)];
    expect(distinct.map((text) => index.find(text))).toEqual([...distinct.keys()]);
    expect([...places.values()]).toEqual(distinct.map((text) => ids.indexOf(text)));
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});

it('has room for texts up to 2 GB in all', () => {
  const list = TextList.of(['rs1']);
  expect([list.hasRoomFor(2 ** 31 - 4), list.hasRoomFor(2 ** 31 - 3)]).toEqual([true, false]);
});
