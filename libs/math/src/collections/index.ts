/** As `Map.groupBy`, which Node 20 lacks. Keys and items keep their order. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Successive items, in batches that each end as soon as their work reaches `enough`. */
export function inBatches<Item>(items: Iterable<Item>, workOf: (item: Item) => number, enough: number): Item[][] {
  const batches: Item[][] = [];
  let work = Infinity;
  for (const item of items) {
    if (work >= enough) {
      batches.push([]);
      work = 0;
    }
    batches[batches.length - 1].push(item);
    work += workOf(item);
  }
  return batches;
}
