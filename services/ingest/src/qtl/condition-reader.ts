import { quote } from '@locusmesh/errors';
import { type Row, openTable } from '@locusmesh/formats';
import { readNegLog10P } from '@locusmesh/formats/sumstats';
import { absoluteZOfNegLog10P } from '@locusmesh/math';
import { inByteOrder } from './conditions';
import { GeneRows, type Spill } from './gene-rows';

const UNDERSCORE = 95;
const VARIANT_FIELDS = 4;
/** The rows of an ungrouped file that are sorted in memory at a time. */
const MOST_UNGROUPED_ROWS = 1_000_000;

export interface Layout {
  /** From 0. Without a column, se comes from beta and p. */
  columns: { beta: number; se?: number; p: number };
  /** Our name for a gene of the data, or undefined if it is not wanted. */
  nameOf: (gene: string) => string | undefined;
}

function readNumber(row: Row, column: number, name: string): number {
  if (column >= row.count) {
    throw row.error('WRONG_FIELD_COUNT', `--cols asks for column ${column + 1}, but this row has only ${row.count}.`);
  }
  return row.equals(column, '-nan') ? NaN : row.numberOrMissing(column, name);
}

/** `chr1_13550_G_A_b38` becomes `1_13550_G_A`. */
function addVariant({ bytes, starts, ends }: Row, rows: GeneRows): void {
  const hasPrefix = bytes[starts[1]] === 99 && bytes[starts[1] + 1] === 104 && bytes[starts[1] + 2] === 114;
  const start = starts[1] + (hasPrefix ? 'chr'.length : 0);
  let end = start;
  for (let fields = 0; end < ends[1]; end++) if (bytes[end] === UNDERSCORE && ++fields === VARIANT_FIELDS) break;
  rows.variants.add(bytes, start, end);
}

/** Reads one condition's file of gene-variant results. */
export class ConditionReader {
  readonly warnings = new Set<string>();
  shareRead = 0;
  /** The first gene in the file, as it is spelt there. */
  firstGene?: string;
  private width?: number;

  constructor(
    private readonly path: string,
    private readonly layout: Layout,
  ) {}

  /** Each run of successive rows of one gene. */
  async *runs(): AsyncGenerator<GeneRows, void> {
    const finished: GeneRows[] = [];
    let run: GeneRows | undefined;
    const pauses = this.read((gene) => {
      if (run?.gene === gene) return run;
      if (run) finished.push(run);
      return (run = new GeneRows(gene));
    });
    for await (const pause of pauses) {
      yield* finished.splice(0);
      this.shareRead = pause.share;
    }
    if (run) yield run;
  }

  /** All rows of each gene, wherever they lie in the file, by way of the disk. */
  async *regrouped(spill: Spill): AsyncGenerator<GeneRows, void> {
    const held = new Map<string, GeneRows>();
    const places = new Map<string, number[]>();
    const putAway = (): void => {
      for (const [gene, rows] of held) {
        if (!places.has(gene)) places.set(gene, []);
        places.get(gene)?.push(spill.put(rows));
      }
      held.clear();
    };
    let rowsPutAway = 0;
    const rowsOf = (gene: string): GeneRows =>
      held.get(gene) ?? (held.set(gene, new GeneRows(gene)).get(gene) as GeneRows);
    for await (const { share, rows } of this.read(rowsOf)) {
      this.shareRead = share;
      if (rows - rowsPutAway < MOST_UNGROUPED_ROWS) continue;
      putAway();
      rowsPutAway = rows;
    }
    putAway();
    for (const [gene, own] of [...places].sort(([a], [b]) => inByteOrder(a, b))) yield spill.take(gene, own);
  }

  /** Adds each wanted row to its gene's, and pauses now and then. */
  private async *read(rowsOf: (gene: string) => GeneRows): AsyncGenerator<{ share: number; rows: number }, void> {
    const state = { share: 0, rows: 0 };
    const onProgress = (share: number): number => (state.share = share);
    const table = await openTable(this.path, {
      hasHeader: false,
      separator: 'whitespace',
      raggedRows: 'keep',
      onProgress,
    });
    const hasSkippedLines = table.preamble.some((line) => !line.startsWith('##'));
    let [spelling, gene]: (string | undefined)[] = [];
    const batches = table.batches((row) => {
      if (state.rows++ === 0 && this.isHeader(row, hasSkippedLines)) return;
      if (spelling === undefined || !row.equals(0, spelling)) {
        spelling = row.text(0);
        this.firstGene ??= spelling;
        gene = this.layout.nameOf(spelling);
      }
      if (gene !== undefined) this.addRow(row, rowsOf(gene));
    });
    try {
      while (!(await batches.next()).done) yield state;
    } finally {
      await batches.return();
    }
  }

  /** The table reader has already passed over a header that is not as wide as the rows. */
  private isHeader(row: Row, hasSkippedLines: boolean): boolean {
    const { p } = this.layout.columns;
    const isData = p < row.count && (!Number.isNaN(row.number(p)) || row.isMissing(p));
    if (isData && !hasSkippedLines)
      this.warnings.add(`${this.path}: the first line looks like data, but is skipped as a header.`);
    return !isData || !hasSkippedLines;
  }

  private addRow(row: Row, rows: GeneRows): void {
    const { columns } = this.layout;
    const beta = readNumber(row, columns.beta, 'the effect');
    const p = readNumber(row, columns.p, 'the p-value');
    const se = columns.se === undefined ? this.seOf(row, beta) : readNumber(row, columns.se, 'the standard error');
    // Splitting at white space closes up an empty field, which would shift the numbers after it.
    if (row.count !== (this.width ??= row.count)) {
      throw row.error(
        'WRONG_FIELD_COUNT',
        `this row has ${row.count} fields, but the rows before it have ${this.width}.`,
      );
    }
    if (p < 0 || p > 1) throw row.error('BAD_P_VALUE', `the p-value is ${quote(row.text(columns.p))}; check --cols.`);
    if (se < 0) throw row.error('BAD_STANDARD_ERROR', `the standard error is ${se}; check --cols.`);
    addVariant(row, rows);
    rows.values.push(beta);
    rows.values.push(se);
    rows.values.push(p);
  }

  private seOf(row: Row, beta: number): number {
    let negLog10P = readNegLog10P(row, this.layout.columns.p);
    if (negLog10P === Infinity) {
      this.warnings.add(
        `${this.path}: a p-value of 0 gives no standard error, so ${Number.MIN_VALUE} stands in for it.`,
      );
      negLog10P = -Math.log10(Number.MIN_VALUE);
    }
    return negLog10P > 0 ? Math.abs(beta) / absoluteZOfNegLog10P(negLog10P) : NaN;
  }
}
