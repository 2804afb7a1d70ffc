import { openTable, readPosition } from '@locusmesh/formats';
import { normaliseChromosome } from '@locusmesh/genetics';
import type { Band } from '@locusmesh/report/explorer';

/** The bands of these chromosomes. */
export async function readCytobands(path: string, chromosomes: string[]): Promise<Record<string, Band[]>> {
  const bands = new Map(chromosomes.map((chrom): [string, Band[]] => [chrom, []]));
  const table = await openTable(path, { hasHeader: false });
  await table.forEachRow((row) => {
    if (row.count < 5)
      throw row.error('WRONG_FIELD_COUNT', 'a cytoband has five fields: chromosome, start, end, band and stain.');
    if (row.text(0).startsWith('#')) return;
    const band = {
      start: readPosition(row, 1, 'the start'),
      stop: readPosition(row, 2, 'the end'),
      name: row.text(3),
      stain: row.text(4),
    };
    bands.get(normaliseChromosome(row.text(0)))?.push(band);
  });
  return Object.fromEntries(bands);
}
