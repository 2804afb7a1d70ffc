import { Random } from '@locusmesh/math';

/** For each region, the places of the variants that stay: round(share × m) of each chromosome's m, all equally likely. */
export function thinnedPlaces(regions: { chrom?: string; count: number }[], share: number, seed: number): number[][] {
  const totals = new Map<string, number>();
  for (const { chrom = '', count } of regions) totals.set(chrom, (totals.get(chrom) ?? 0) + count);
  const draws = new Map(
    [...totals].map(([chrom, left]) => [
      chrom,
      { random: new Random(seed, 'thin', chrom), left, wanted: Math.round(share * left) },
    ]),
  );
  return regions.map(({ chrom = '', count }) => {
    const draw = draws.get(chrom);
    const places: number[] = [];
    for (let j = 0; draw && j < count; j++) {
      if (draw.random.uniform() * draw.left-- >= draw.wanted) continue;
      places.push(j);
      draw.wanted--;
    }
    return places;
  });
}
