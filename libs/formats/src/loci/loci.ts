import { badFile, quote } from '@locusmesh/errors';
import { normaliseChromosome } from '@locusmesh/genetics';
import { type Locus, locusName } from '@locusmesh/genetics/windows';
import { openTable } from '../table/open-table';
import { readPosition } from '../table/positions';

/** A table of `chrom start stop` and perhaps `region_id`, in its own order. */
export async function readLoci(path: string): Promise<Locus[]> {
  const table = await openTable(path, { knownColumns: ['chrom', 'chr', 'start', 'stop', 'end'] });
  const chromColumn = table.requireColumn('chrom', 'chr', 'chromosome');
  const [startColumn, stopColumn] = [table.requireColumn('start'), table.requireColumn('stop', 'end')];
  const nameColumn = table.column('region_id');
  const loci = new Map<string, Locus>();
  await table.forEachRow((row) => {
    const chrom = normaliseChromosome(row.text(chromColumn));
    const [start, stop] = [readPosition(row, startColumn, 'start'), readPosition(row, stopColumn, 'stop')];
    if (start < 0 || stop <= start) {
      throw row.error('BAD_REGION', `a region needs whole numbers with start below stop, not ${start} and ${stop}.`);
    }
    const name = row.text(nameColumn) || locusName({ chrom, start, stop });
    if (loci.has(name)) throw row.error('DUPLICATE_ID', `the region ${quote(name)} is repeated.`);
    loci.set(name, { name, chrom, start, stop });
  });
  if (!loci.size) throw badFile('EMPTY_FILE', table, 'the table has a header but no regions.');
  return [...loci.values()];
}
