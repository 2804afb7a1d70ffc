import { quote } from '@locusmesh/errors';
import { type Matrix, zeros } from '@locusmesh/math';
import { IdIndex } from '../ids';
import type { Row } from '../table/row';
import { openTable } from '../table/table-reader';

export const COVARIANCE_HEADER = ['GENE', 'RSID1', 'RSID2', 'VALUE'] as const;

/** A triangle of this order takes 1.8 GB. */
const MOST_VARIANTS = 20_000;
const [ASCENDING, DESCENDING] = [1, 2];

const cellOf = (i: number, j: number): number => (i > j ? ((i * (i + 1)) >> 1) + j : ((j * (j + 1)) >> 1) + i);

/** One gene's rows of a covariance file. It is filled again for the next gene. */
export class GeneCovariance {
  gene = '';
  readonly variants = new IdIndex();
  /** The distinct `RSID1` that have a value, which MetaXcan reports as n_snps_in_cov. */
  nLeading = 0;
  private values = new Float64Array(1 << 12);
  /** In which orders each pair has been given. */
  private given = new Uint8Array(1 << 12);
  private readonly isLeading = new Uint8Array(MOST_VARIANTS);

  /** NaN for a pair that is NA or absent, and for the variant −1. */
  between(i: number, j: number): number {
    if (i < 0 || j < 0) return NaN;
    const cell = cellOf(i, j);
    return this.given[cell] ? this.values[cell] : NaN;
  }

  /** The covariance of the variants with these numbers. */
  matrixOf(numbers: ArrayLike<number>): Matrix {
    const order = numbers.length;
    const matrix = zeros(order, order);
    const { data } = matrix;
    for (let i = 0; i < order; i++) {
      for (let j = 0; j <= i; j++) data[i * order + j] = data[j * order + i] = this.between(numbers[i], numbers[j]);
    }
    return matrix;
  }

  begin(gene: string): void {
    this.given.fill(0, 0, cellOf(this.variants.size, 0));
    this.isLeading.fill(0, 0, this.variants.size);
    this.variants.clear();
    this.nLeading = 0;
    this.gene = gene;
  }

  set(first: number, second: number, value: number, row: Row): void {
    const cell = cellOf(first, second);
    if (cell >= this.given.length) this.grow(row);
    const order = first <= second ? ASCENDING : DESCENDING;
    // A file may hold both triangles, so long as they agree.
    if (this.given[cell] && (this.given[cell] & order || Math.abs(this.values[cell] - value) > 1e-6)) {
      const pair = `${quote(this.variants.id(first))} and ${quote(this.variants.id(second))}`;
      throw row.error('DUPLICATE_ID', `the pair ${pair} is repeated for ${quote(this.gene)}.`);
    }
    this.given[cell] |= order;
    this.values[cell] = value;
    if (this.isLeading[first] || Number.isNaN(value)) return;
    this.isLeading[first] = 1;
    this.nLeading++;
  }

  private grow(row: Row): void {
    const { size } = this.variants;
    if (size > MOST_VARIANTS)
      throw row.error('PROBLEM_TOO_LARGE', `${quote(this.gene)} has over ${MOST_VARIANTS} variants, the limit.`);
    const length = cellOf(Math.min(MOST_VARIANTS, Math.ceil(1.5 * size)), 0);
    const [values, given] = [new Float64Array(length), new Uint8Array(length)];
    values.set(this.values);
    given.set(this.given);
    [this.values, this.given] = [values, given];
  }
}

/** Streams a file of one triangle for each gene. A gene's rows must stand together, and genes may come in any order. */
export async function forEachGeneCovariance(
  path: string,
  visit: (covariance: GeneCovariance) => void,
  onProgress?: (share: number) => void,
): Promise<void> {
  const table = await openTable(path, { knownColumns: COVARIANCE_HEADER, onProgress });
  const [geneColumn, firstColumn, secondColumn, valueColumn] = COVARIANCE_HEADER.map((name) =>
    table.requireColumn(name),
  );
  const genes = new IdIndex();
  const covariance = new GeneCovariance();
  const { variants } = covariance;
  let [first, second] = [0, 0];
  await table.forEachRow((row) => {
    const count = genes.size;
    if (!count || !genes.isField(count - 1, row, geneColumn)) {
      const gene = row.text(geneColumn);
      if (genes.addField(row, geneColumn) < count)
        throw row.error('SCATTERED_GENE', `the rows of ${quote(gene)} are not contiguous; sort the file by gene.`);
      if (count) visit(covariance);
      covariance.begin(gene);
    }
    // Most rows follow on from the one above.
    if (!variants.isField(first, row, firstColumn)) first = variants.addField(row, firstColumn);
    if (!variants.isField(++second, row, secondColumn)) second = variants.addField(row, secondColumn);
    covariance.set(first, second, row.numberOrMissing(valueColumn, 'VALUE'), row);
  });
  if (genes.size) visit(covariance);
}
