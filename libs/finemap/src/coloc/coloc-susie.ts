import { LocusmeshError, badInput } from '@locusmesh/errors';
import { type MatrixLike, withKernelScope } from '@locusmesh/math';
import { checkedLd } from '../core/given-ld';
import { type LdOperator, ldAmong, matrixLd } from '../core/ld-operator';
import { fitRss } from '../susie/susie-rss';
import {
  type Association,
  type ColocDataset,
  type VariantAlleles,
  alignedRows,
  byId,
  hasEffects,
  keepRows,
  signAgainst,
  usableRows,
} from './datasets';
import { type ColocSignalsInput, type Colocalisation, type Signals, colocSignals, sharedVariants } from './hypotheses';

export interface ColocSusieInput extends Omit<ColocSignalsInput, 'signals1' | 'signals2'> {
  dataset1: ColocDataset;
  dataset2: ColocDataset;
  /** Correlations (r, not r²). */
  ld: MatrixLike;
  /** The LD's variants in its order, with the allele that it counts. Without alleles, it counts the first dataset's. */
  ldVariants: readonly VariantAlleles[];
  /** Passed to both fits. */
  L?: number;
  coverage?: number;
}

const MOST_SWEEPS = 10_000;

/** Both traits' rows that the LD has, with their effects turned to the alleles that it counts. */
function rowsOnLd({ dataset1, dataset2, ldVariants }: ColocSusieInput, warnings: string[]): Association[][] {
  const inLd = byId(ldVariants);
  const [first, second] = [dataset1, dataset2].map((dataset, i) => {
    const trait = i + 1;
    if (!hasEffects(dataset) || dataset.n === undefined) {
      throw badInput('MISSING_OPTION', `SuSiE needs beta, se and the sample size --n${trait} for trait ${trait}.`);
    }
    const rows = usableRows(dataset, false, trait, warnings);
    return keepRows(rows, ({ id }) => inLd.has(id), { trait, why: 'that the LD lacks', warnings });
  });
  if (ldVariants.some(({ effectAllele }) => effectAllele !== undefined)) {
    return [first, second].map((rows, i) => alignedRows(rows, ldVariants, i + 1, warnings));
  }
  // The second dataset's own variants can be taken as written only if it never codes a shared one the other way.
  const inFirst = byId(dataset1.rows.toReversed());
  const isCodedAlike = second.every((row) => signAgainst(row, inFirst.get(row.id)) >= 0);
  const why = 'whose allele in the LD is unknown without --ld-variants';
  const known = keepRows(second, ({ id }) => isCodedAlike || inFirst.has(id), { trait: 2, why, warnings });
  return [first, alignedRows(known, [...inFirst.values()], 2, warnings)];
}

function signalsOf(
  rows: Association[],
  ld: LdOperator,
  trait: number,
  input: ColocSusieInput,
  warnings: string[],
): Signals {
  const { n, priorWeights } = trait === 1 ? input.dataset1 : input.dataset2;
  const positions = new Map(input.ldVariants.map(({ id }, j) => [id, j]));
  const ids = rows.map(({ id }) => id);
  const own = matrixLd(
    ldAmong(
      ld,
      ids.map((id) => positions.get(id) as number),
    ),
  );
  const z = rows.map(({ beta = NaN, se = NaN }) => beta / se);
  try {
    const fit = fitRss(own, { z, n, ids, L: input.L, coverage: input.coverage, maxIter: MOST_SWEEPS });
    warnings.push(...fit.warnings.map((warning) => `Trait ${trait}: ${warning}`));
    if (!fit.sets.length)
      warnings.push(`Trait ${trait} has no credible set, so no signal; try a lower --coverage, or --method abf.`);
    return { ids, priorWeights, lbf: fit.sets.map(({ effect }) => fit.effects[effect].lbfVariable) };
  } catch (error) {
    if (!(error instanceof LocusmeshError)) throw error;
    throw LocusmeshError.fromRecord({ ...error.toRecord(), message: `Trait ${trait}: ${error.message}` });
  }
}

/** Colocalisation with several causal variants, which SuSiE first tells apart (Wallace 2021). */
export function colocSusie(input: ColocSusieInput): Colocalisation {
  const warnings: string[] = [];
  const traits = rowsOnLd(input, warnings);
  const [ids1, ids2] = traits.map((rows) => rows.map(({ id }) => id));
  sharedVariants(ids1, ids2);
  const [signals1, signals2] = withKernelScope(() => {
    const ld = matrixLd(checkedLd(input.ld, input.ldVariants.length, warnings));
    return traits.map((rows, i) => withKernelScope(() => signalsOf(rows, ld, i + 1, input, warnings)));
  });
  const result = colocSignals({ ...input, signals1, signals2 });
  return { ...result, warnings: [...warnings, ...result.warnings] };
}
