import { colocRequestDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput } from '@locusmesh/errors';
import { absoluteZOfNegLog10P, sum } from '@locusmesh/math';
import { type Association, type ColocDataset, alignedRows, hasEffects, usableRows } from './datasets';
import {
  type ColocPriors,
  type Colocalisation,
  type Signals,
  colocSignals,
  selector,
  sharedVariants,
} from './hypotheses';

export interface ColocAbfInput extends ColocPriors {
  dataset1: ColocDataset;
  dataset2: ColocDataset;
}

export interface AbfColocalisation extends Colocalisation {
  /** Over the shared variants, for the first trait's effect alleles. */
  z1: Float64Array;
  z2: Float64Array;
  /** Set where used. */
  sdY1?: number;
  sdY2?: number;
}

const ONE_SIGNAL_P12 = 1e-5;
/** The prior standard deviation of an effect: in the trait's own for a quantitative one, else as a log odds ratio. */
const PRIOR_DEVIATION = { quant: 0.15, cc: 0.2 };

const needsMaf = (dataset: ColocDataset): boolean =>
  !hasEffects(dataset) || (dataset.type !== 'cc' && dataset.sdY === undefined);

function requireInputs(dataset: ColocDataset, trait: number): void {
  const { rows, n, type, s } = dataset;
  if (needsMaf(dataset) && (n === undefined || rows.every(({ maf }) => maf === undefined))) {
    const message = hasEffects(dataset)
      ? `Trait ${trait} needs its standard deviation: give --sd-y${trait}, or --n${trait} and a maf column to estimate it from.`
      : `Trait ${trait} has only p-values, so it needs --n${trait} and a maf column.`;
    throw badInput('MISSING_OPTION', message);
  }
  if (!hasEffects(dataset) && type === 'cc' && s === undefined) {
    throw badInput(
      'MISSING_OPTION',
      `Trait ${trait} has only p-values, so it needs the fraction of cases, --s${trait}.`,
    );
  }
}

function signalOf(
  dataset: ColocDataset,
  rows: Association[],
  trait: number,
  warnings: string[],
): Signals & { z: number[]; sdY?: number } {
  const { n = NaN, s = NaN, type = 'quant' } = dataset;
  const isFromEffects = hasEffects(dataset);
  const information = rows.map(({ maf = NaN }) => 2 * n * maf * (1 - maf));
  const variances = rows.map(({ se = NaN }, j) =>
    isFromEffects ? se * se : 1 / (information[j] * (type === 'cc' ? s * (1 - s) : 1)),
  );
  const z = rows.map(({ beta = NaN, se = NaN, negLog10P = NaN }) =>
    isFromEffects ? beta / se : absoluteZOfNegLog10P(negLog10P),
  );
  let sdY = type === 'cc' ? undefined : isFromEffects ? dataset.sdY : 1;
  if (type === 'quant' && sdY === undefined) {
    sdY = Math.sqrt(
      sum(variances.map((variance, j) => information[j] / variance)) / sum(variances.map((variance) => variance ** -2)),
    );
    warnings.push(
      `The standard deviation of trait ${trait} was estimated as ${sdY.toPrecision(4)}; give --sd-y${trait} if you know it.`,
    );
  }
  const priorVariance = (PRIOR_DEVIATION[type] * (sdY ?? 1)) ** 2;
  const lbf = variances.map((variance, j) => {
    const ratio = priorVariance / variance;
    return 0.5 * ((z[j] * z[j] * ratio) / (1 + ratio) - Math.log1p(ratio));
  });
  return { ids: rows.map(({ id }) => id), lbf: [lbf], priorWeights: dataset.priorWeights, z, sdY };
}

/** Colocalisation with one causal variant for each trait, which needs no LD (Giambartolomei et al. 2014). */
export function colocAbf(input: ColocAbfInput): AbfColocalisation {
  const settings = withDefaults({ ...colocRequestDefaults, p12: ONE_SIGNAL_P12 }, input);
  const { dataset1, dataset2 } = input;
  const warnings: string[] = [];
  const [rows1, unaligned] = [dataset1, dataset2].map((dataset, i) => {
    requireInputs(dataset, i + 1);
    return usableRows(dataset, needsMaf(dataset), i + 1, warnings);
  });
  const rows2 = alignedRows(unaligned, rows1, 2, warnings);
  const [signals1, signals2] = [signalOf(dataset1, rows1, 1, warnings), signalOf(dataset2, rows2, 2, warnings)];
  const shared = sharedVariants(signals1.ids, signals2.ids);
  const bounded = (name: keyof ColocPriors, variants: number): number => {
    if (settings[name] * variants < 1) return settings[name];
    warnings.push(`The prior ${name} is too large for ${variants} variants, so it was lowered to 1/${variants + 1}.`);
    return 1 / (variants + 1);
  };
  const priors = {
    p1: bounded('p1', rows1.length),
    p2: bounded('p2', rows2.length),
    p12: bounded('p12', shared.length),
  };
  const [z1, z2] = [signals1, signals2].map(({ ids, z }) => selector(ids, shared)(z));
  const result = colocSignals({ signals1, signals2, ...priors, overlapMin: 0 });
  return { ...result, z1, z2, sdY1: signals1.sdY, sdY2: signals2.sdY, warnings };
}
