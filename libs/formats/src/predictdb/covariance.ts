import { formatCount, quote } from '@locusmesh/errors';
import { type Matrix, zeros } from '@locusmesh/math';
import { IdIndex } from '../ids';
import { MOST_GENE_VARIANTS } from '../limits';
import { quickScanner } from '../table/quick-scanner';
import type { Row } from '../table/row';
import { openTable } from '../table/open-table';

export const COVARIANCE_HEADER = ['GENE', 'RSID1', 'RSID2', 'VALUE'] as const;

const [LINE_FEED, RETURN] = [10, 13];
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
  private readonly isLeading = new Uint8Array(MOST_GENE_VARIANTS);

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
    if (size > MOST_GENE_VARIANTS)
      throw row.error(
        'PROBLEM_TOO_LARGE',
        `${quote(this.gene)} has more variants than the limit of ${formatCount(MOST_GENE_VARIANTS)}.`,
      );
    const length = cellOf(Math.min(MOST_GENE_VARIANTS, Math.ceil(1.5 * size)), 0);
    const [values, given] = [new Float64Array(length), new Uint8Array(length)];
    values.set(this.values);
    given.set(this.given);
    [this.values, this.given] = [values, given];
  }
}

/** Fills a `GeneCovariance` from rows, and hands it on whenever a gene ends. */
class CovarianceReader {
  private readonly scanner = quickScanner();
  private readonly genes = new IdIndex();
  private readonly covariance = new GeneCovariance();
  private first = 0;
  private second = 0;
  /** The text before `RSID2` in the last row that was split, where its columns are in the usual order. */
  private block?: Buffer;
  private words: DataView = new DataView(new ArrayBuffer(0));
  private prefixStart = 0;
  private prefixLength = 0;

  constructor(private readonly visit: (covariance: GeneCovariance) => void) {}

  take(row: Row, { geneColumn, firstColumn, secondColumn, valueColumn }: Record<string, number>): void {
    const { genes, covariance } = this;
    const count = genes.size;
    if (!count || !genes.isField(count - 1, row, geneColumn)) {
      const gene = row.text(geneColumn);
      if (genes.addField(row, geneColumn) < count)
        throw row.error('SCATTERED_GENE', `the rows of ${quote(gene)} are not contiguous; sort the file by gene.`);
      if (count) this.visit(covariance);
      covariance.begin(gene);
    }
    this.first = covariance.variants.addField(row, firstColumn);
    this.second = covariance.variants.addField(row, secondColumn);
    covariance.set(this.first, this.second, row.numberOrMissing(valueColumn, 'VALUE'), row);

    const { bytes, starts, ends } = row;
    if (row.count !== 4 || secondColumn !== 2 || valueColumn !== 3) return;
    if (this.block !== bytes) this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.block = bytes;
    this.prefixStart = starts[0];
    this.prefixLength = starts[2] === ends[1] + 1 && starts[3] === ends[2] + 1 ? starts[2] - starts[0] : 0;
  }

  /** Nearly every row has the gene and first variant of the row above, and the next variant as its second. */
  takeIfFollowing(bytes: Buffer, at: number, row: Row): number {
    const { prefixLength, covariance } = this;
    if (bytes !== this.block || !this.hasPrefixAt(at)) return -1;
    const idEnd = covariance.variants.endIn(this.second + 1, bytes, at + prefixLength);
    if (idEnd < 0 || bytes[idEnd] !== bytes[at + prefixLength - 1]) return -1;
    let end = idEnd + 1;
    while (bytes[end] > RETURN) end++;
    const value = this.scanner.block === bytes ? this.scanner.number(idEnd + 1, end) : NaN;
    if (Number.isNaN(value) || (bytes[end] !== LINE_FEED && bytes[end] !== RETURN)) return -1;
    covariance.set(this.first, ++this.second, value, row);
    return end;
  }

  finish(): void {
    if (this.genes.size) this.visit(this.covariance);
  }

  private hasPrefixAt(at: number): boolean {
    const { words, prefixStart, prefixLength } = this;
    const last = prefixLength - 4;
    if (last < 0 || at + prefixLength >= words.byteLength) return false;
    for (let i = 0; i < last; i += 4) {
      if (words.getInt32(at + i, true) !== words.getInt32(prefixStart + i, true)) return false;
    }
    return words.getInt32(at + last, true) === words.getInt32(prefixStart + last, true);
  }
}

/** Streams a file of one triangle for each gene. A gene's rows must stand together, and genes may come in any order. */
export async function forEachGeneCovariance(
  path: string,
  visit: (covariance: GeneCovariance) => void,
  onProgress?: (share: number) => void,
): Promise<void> {
  const reader = new CovarianceReader(visit);
  const shortcut = (bytes: Buffer, at: number, row: Row): number => reader.takeIfFollowing(bytes, at, row);
  const table = await openTable(path, { knownColumns: COVARIANCE_HEADER, shortcut, onProgress });
  const [geneColumn, firstColumn, secondColumn, valueColumn] = COVARIANCE_HEADER.map((name) =>
    table.requireColumn(name),
  );
  const columns = { geneColumn, firstColumn, secondColumn, valueColumn };
  await table.forEachRow((row) => reader.take(row, columns));
  reader.finish();
}
