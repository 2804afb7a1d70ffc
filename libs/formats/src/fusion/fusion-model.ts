import { badFile, plural } from '@locusmesh/errors';
import type { Matrix } from '@locusmesh/math';
import type { ModelWeight } from '../predictdb';
import { type RObject, attributeOf, matrixOf, numbersOf, readRData, stringsOf } from '../rds';

/** One gene's `.wgt.RDat`. */
export interface FusionModel {
  ids: string[];
  /** The fifth column of `snps`, which the weights count, and the sixth. Upper case. */
  effectAlleles: string[];
  otherAlleles: string[];
  methods: string[];
  /** Variants by methods, for standardised genotypes. NaN for NA. */
  weights: Matrix;
  /** Cross-validation's R² and p-value, by method. */
  performance: Map<string, { rsq: number; pval: number }>;
  /** The best method by each of them. Undefined where all are NA. */
  largestRsq?: string;
  leastP?: string;
  /** The heritability of expression, or NaN. */
  hsq: number;
}

/** `snps` is a data frame, or a matrix of text. */
function columnsOfSnps(snps: RObject | undefined): (string[] | undefined)[] {
  if (snps?.type === 'list') return snps.values.map(allelesOrText);
  const [cells, shape] = [stringsOf(snps), numbersOf(attributeOf(snps, 'dim'))];
  if (!cells || shape?.length !== 2 || !cells.length || shape[0] * shape[1] !== cells.length || shape[0] < 1) return [];
  return Array.from({ length: shape[1] }, (_, j) => cells.slice(j * shape[0], (j + 1) * shape[0]));
}

/** R reads a column in which every allele is T as logical. */
const allelesOrText = (column: RObject): string[] | undefined =>
  stringsOf(column)?.map((text) => (column.type === 'logical' && text === 'TRUE' ? 'T' : text));

function performanceOf(object: RObject | undefined, methods: string[]): FusionModel['performance'] {
  const table = matrixOf(object);
  if (!table) return new Map();
  const { matrix, rowNames = ['rsq', 'pval'], columnNames = methods } = table;
  const cell = (row: string, j: number): number => matrix.data[rowNames.indexOf(row) * matrix.columns + j] ?? NaN;
  return new Map(columnNames.map((method, j) => [method, { rsq: cell('rsq', j), pval: cell('pval', j) }]));
}

function best(
  performance: FusionModel['performance'],
  loss: (scores: { rsq: number; pval: number }) => number,
): string | undefined {
  const known = [...performance].filter(([, scores]) => !Number.isNaN(loss(scores)));
  return known.sort(([, a], [, b]) => loss(a) - loss(b)).at(0)?.[0];
}

export async function readFusionModel(path: string): Promise<FusionModel> {
  const objects = await readRData(path);
  const table = matrixOf(objects.get('wgt.matrix'));
  const [, ids, , , effect, other] = columnsOfSnps(objects.get('snps'));
  if (!table?.columnNames || !ids || !effect || !other) {
    const cause = 'a FUSION model needs `wgt.matrix` with named columns, and `snps` with the six columns of a .bim.';
    throw badFile('NOT_A_MODEL', { path }, cause);
  }
  if (ids.length !== table.matrix.rows) {
    const cause = `\`wgt.matrix\` has ${plural(table.matrix.rows, 'row')}, but \`snps\` has ${ids.length}.`;
    throw badFile('SIZES_DIFFER', { path }, cause);
  }
  const performance = performanceOf(objects.get('cv.performance'), table.columnNames);
  return {
    ids,
    effectAlleles: effect.map((allele) => allele.toUpperCase()),
    otherAlleles: other.map((allele) => allele.toUpperCase()),
    methods: table.columnNames,
    weights: table.matrix,
    performance,
    largestRsq: best(performance, ({ rsq }) => -rsq),
    leastP: best(performance, ({ pval }) => pval),
    hsq: numbersOf(objects.get('hsq'))?.at(0) ?? NaN,
  };
}

/** One method's weights for every variant, with 0 for NA. Undefined if the gene lacks that method. */
export function weightsOf(model: FusionModel, method: string | undefined): ModelWeight[] | undefined {
  const column = model.methods.indexOf(method ?? '');
  if (column < 0) return undefined;
  const { data, columns } = model.weights;
  return model.ids.map((rsid, i) => ({
    rsid,
    effectAllele: model.effectAlleles[i],
    otherAllele: model.otherAlleles[i],
    weight: data[i * columns + column] || 0,
  }));
}
