import { quote } from '@locusmesh/errors';
import type { Row } from '../table/row';
import { openTable } from '../table/table-reader';

export const COVARIANCE_HEADER = ['GENE', 'RSID1', 'RSID2', 'VALUE'] as const;

/** One entry of a gene's covariance. It is filled again for the next. */
export interface CovarianceRow {
  gene: string;
  first: string;
  second: string;
  /** NaN for NA. */
  value: number;
  /** For errors that name the line. */
  source: Row;
}

/** Goes through a file of one triangle for each gene. A gene's rows must stand together. */
export async function forEachCovarianceRow(path: string, visit: (entry: CovarianceRow) => void): Promise<void> {
  const table = await openTable(path, { knownColumns: COVARIANCE_HEADER });
  const [geneColumn, firstColumn, secondColumn, valueColumn] = COVARIANCE_HEADER.map((name) =>
    table.requireColumn(name),
  );
  const seen = new Set<string>();
  let entry: CovarianceRow | undefined;
  await table.forEachRow((row) => {
    if (!entry || !row.equals(geneColumn, entry.gene)) {
      const gene = row.text(geneColumn);
      if (gene !== entry?.gene && seen.has(gene))
        throw row.error('SCATTERED_GENE', `the rows of ${quote(gene)} are not contiguous; sort the file by gene.`);
      seen.add(gene);
      entry = { gene, first: '', second: '', value: NaN, source: row };
    }
    if (!row.equals(firstColumn, entry.first)) entry.first = row.text(firstColumn);
    entry.second = row.text(secondColumn);
    entry.value = row.numberOrMissing(valueColumn, 'VALUE');
    visit(entry);
  });
}
