// qtlBHM's inputs, which have no header.
import { badFile, plural, quote } from '@locusmesh/errors';
import { GrowingArray } from '../growing-array';
import { IdIndex, type TextList } from '../ids';
import { openTable } from '../table/open-table';
import { readPosition } from '../table/positions';
import type { Row } from '../table/row';

export interface QtlTable {
  locusNames: string[];
  variantNames: TextList;
  variants: { chrom: string[]; position: number[] };
  /** Loci and variants are numbered as they first appear. */
  statistics: { locus: Int32Array; variant: Int32Array; effect: Float64Array; standardError: Float64Array };
}

export interface LabelledInterval {
  chrom: string;
  start: number;
  end: number;
  label: string;
}

/** Visits rows of at least four fields. A first row with words where numbers belong is a header. */
async function forEachRecord(
  path: string,
  layout: { fields: string; numbers: number[] },
  visit: (row: Row) => void,
): Promise<void> {
  const table = await openTable(path, { hasHeader: false, raggedRows: 'keep' });
  let isFirst = true;
  await table.forEachRow((row) => {
    if (isFirst && /^(#|(track|browser)( |$))/.test(row.text(0))) return;
    if (row.count < 4)
      throw row.error('WRONG_FIELD_COUNT', `this row has ${plural(row.count, 'field')}, but needs ${layout.fields}.`);
    const isHeader =
      isFirst && layout.numbers.every((column) => Number.isNaN(row.number(column)) && !row.isMissing(column));
    isFirst = false;
    if (!isHeader) visit(row);
  });
}

const [POINT, ZERO] = [46, 48];

/** Adds the place of a variant that is named as chr22.19910762. */
function addPlace(
  row: Row,
  { chrom, position }: QtlTable['variants'],
  chromosomes: { index: IdIndex; texts: string[] },
): void {
  const { bytes } = row;
  const [start, end] = [row.starts[1], row.ends[1]];
  let at = end;
  let value = 0;
  for (let unit = 1; at > start && (bytes[at - 1] - ZERO) >>> 0 < 10; unit *= 10) value += unit * (bytes[--at] - ZERO);
  if (at === end || at < start + 2 || bytes[at - 1] !== POINT) {
    const cause = `the variant is ${quote(row.text(1))}, but must be chromosome.position, as in chr22.19910762.`;
    throw row.error('BAD_VARIANT', cause);
  }
  const number = chromosomes.index.addBytes(bytes, start, at - 1);
  chrom.push((chromosomes.texts[number] ??= chromosomes.index.id(number)));
  position.push(value);
}

export async function readQtlStatistics(path: string): Promise<QtlTable> {
  const [loci, names] = [new IdIndex(), new IdIndex()];
  const chromosomes = { index: new IdIndex(), texts: [] };
  const variants: QtlTable['variants'] = { chrom: [], position: [] };
  const [locus, variant] = [new GrowingArray(Int32Array), new GrowingArray(Int32Array)];
  const [effect, standardError] = [new GrowingArray(Float64Array), new GrowingArray(Float64Array)];
  await forEachRecord(
    path,
    { fields: 'a locus, a variant, an effect and a standard error', numbers: [2, 3] },
    (row) => {
      const number = names.addField(row, 1);
      if (number === variants.chrom.length) addPlace(row, variants, chromosomes);
      const error = row.finiteNumber(3, 'the standard error');
      if (error <= 0) throw row.error('BAD_STANDARD_ERROR', `the standard error is ${error}, but must be positive.`);
      locus.push(loci.addField(row, 0));
      variant.push(number);
      effect.push(row.finiteNumber(2, 'the effect'));
      standardError.push(error);
    },
  );
  if (!loci.size) throw badFile('EMPTY_FILE', { path }, 'the table has no rows.');
  const statistics = {
    locus: locus.values(),
    variant: variant.values(),
    effect: effect.values(),
    standardError: standardError.values(),
  };
  return {
    locusNames: Array.from({ length: loci.size }, (_, g) => loci.id(g)),
    variantNames: names.texts,
    variants,
    statistics,
  };
}

export async function readLabelledIntervals(paths: readonly string[]): Promise<LabelledInterval[]> {
  const intervals: LabelledInterval[] = [];
  for (const path of paths) {
    await forEachRecord(path, { fields: 'a chromosome, a start, an end and a label', numbers: [1, 2] }, (row) => {
      const [start, end] = [readPosition(row, 1, 'the start'), readPosition(row, 2, 'the end')];
      if (end < start) throw row.error('BAD_INTERVAL', `the interval ends at ${end}, before it starts at ${start}.`);
      intervals.push({ chrom: row.text(0), start, end, label: row.text(3) });
    });
  }
  return intervals;
}
