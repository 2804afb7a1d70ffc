import { openTable } from '@locusmesh/formats';
import { normaliseChromosome } from '@locusmesh/genetics';
import type { Locus, Site } from '../locus';

/** A region's rows. What is missing is NaN. */
export interface RegionRows extends Locus {
  name: string;
  sites: Site[];
  z: number[];
  n: number[];
}

const NEEDED = ['region', 'chrom', 'variant', 'pos', 'effect_allele', 'other_allele', 'z'];

/** The regions of a table, in the order in which they first appear. */
export async function readRegionRows(path: string): Promise<RegionRows[]> {
  const table = await openTable(path, { knownColumns: NEEDED });
  const [region, chrom, variant, pos, effect, other, z] = NEEDED.map((name) => table.requireColumn(name));
  const n = table.column('n');
  const regions = new Map<string, RegionRows>();
  await table.forEachRow((row) => {
    const name = row.text(region);
    const rows = regions.get(name) ?? { name, path, ids: [], sites: [], z: [], n: [] };
    regions.set(name, rows);
    rows.ids.push(row.text(variant));
    rows.sites.push({
      chrom: normaliseChromosome(row.text(chrom)),
      pos: row.finiteNumber(pos, 'pos'),
      effectAllele: row.text(effect).toUpperCase(),
      otherAllele: row.text(other).toUpperCase(),
    });
    rows.z.push(row.numberOrMissing(z, 'z'));
    rows.n.push(row.numberOrMissing(n, 'n'));
  });
  return [...regions.values()];
}
