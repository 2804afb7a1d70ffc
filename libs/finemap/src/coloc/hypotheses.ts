import { colocRequestDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput, quote } from '@locusmesh/errors';
import { logOneMinusExp, maximum, softmaxInto, sum } from '@locusmesh/math';

/** A trait's signals, each as a natural-log Bayes factor for every variant. */
export interface Signals {
  ids: readonly string[];
  lbf: readonly ArrayLike<number>[];
  /** By variant, on any scale. Default: equal. */
  priorWeights?: ReadonlyMap<string, number>;
}

export interface ColocPriors {
  /** The prior probability that a variant is causal for that trait only. Default: 1e-4. */
  p1?: number;
  p2?: number;
  /** The same for both traits. Default: 1e-5 with one signal each, and otherwise 5e-6. */
  p12?: number;
}

export interface ColocSignalsInput extends ColocPriors {
  signals1: Signals;
  signals2: Signals;
  /** Leave out a signal that has a smaller share of its Bayes factors on shared variants. Default: 0.5. */
  overlapMin?: number;
}

/** A signal of each trait. The arrays run over the shared variants. */
export interface SignalPair {
  /** Each signal's shared variant of largest Bayes factor. */
  hit1: string;
  hit2: string;
  /** H0 to H4: neither trait has a causal variant, only the first, only the second, each its own, both the same. */
  posteriors: number[];
  lbf1: Float64Array;
  lbf2: Float64Array;
  /** The probability that each variant is the shared one, given H4. */
  ppH4: Float64Array;
}

export interface Colocalisation extends Required<ColocPriors> {
  /** The shared variants, in the first trait's order. */
  ids: string[];
  pairs: SignalPair[];
  /** Counted before any is left out. */
  nSignals1: number;
  nSignals2: number;
  warnings: string[];
}

interface SharedSignal {
  hit: string;
  lbf: Float64Array;
  weighted: Float64Array;
}

const SEVERAL_SIGNALS_P12 = 5e-6;

const logSumExp = (logs: Float64Array): number => softmaxInto(logs, new Float64Array(logs.length));

export function sharedVariants(first: readonly string[], second: readonly string[]): string[] {
  const inSecond = new Set(second);
  const shared = first.filter((id) => inSecond.has(id));
  if (shared.length) return shared;
  const examples = [first, second].map((ids) => (ids.length ? `names like ${quote(ids[0])}` : 'no usable row'));
  throw badInput(
    'NO_SHARED_VARIANTS',
    `The traits have no variant in common: the first has ${examples[0]}, and the second ${examples[1]}.`,
  );
}

/** The values of the wanted variants, which must all be among `ids`. */
export function selector(
  ids: readonly string[],
  wanted: readonly string[],
): (values: ArrayLike<number>) => Float64Array {
  const positions = new Map(ids.map((id, j) => [id, j]));
  return (values) => Float64Array.from(wanted, (id) => values[positions.get(id) as number]);
}

/** Scaled to a mean weight of 1. */
function logWeightsOf({ priorWeights }: Signals, shared: string[], trait: number): Float64Array {
  const weights = Float64Array.from(shared, (id) => (priorWeights ? (priorWeights.get(id) ?? NaN) : 1));
  const bad = weights.findIndex((weight) => !(weight >= 0 && weight < Infinity));
  const mean = sum(weights) / weights.length;
  if (bad < 0 && mean > 0) return weights.map((weight) => Math.log(weight / mean));
  const cause = bad < 0 ? 'are all zero' : `have no finite weight of at least 0 for ${quote(shared[bad])}`;
  throw badInput('BAD_PRIOR_WEIGHTS', `The prior weights of trait ${trait} ${cause}.`);
}

function coveredSignals(
  signals: Signals,
  { shared, trait, overlapMin }: { shared: string[]; trait: number; overlapMin: number },
  warnings: string[],
): SharedSignal[] {
  const { ids } = signals;
  if (new Set(ids).size < ids.length) throw badInput('DUPLICATE_ID', `Trait ${trait} names a variant twice.`);
  const [select, logWeights] = [selector(ids, shared), logWeightsOf(signals, shared, trait)];
  return signals.lbf.flatMap((given) => {
    const all = Float64Array.from(given);
    if (all.length !== ids.length || !all.every(Number.isFinite)) {
      throw badInput(
        'SIZES_DIFFER',
        `Each signal of trait ${trait} needs a finite log Bayes factor for each of its ${ids.length} variants.`,
      );
    }
    const lbf = select(all);
    const overlap = ids.length === shared.length ? 1 : Math.exp(logSumExp(lbf) - logSumExp(all));
    const hit = shared[lbf.indexOf(maximum(lbf))];
    if (overlap >= overlapMin) return [{ hit, lbf, weighted: lbf.map((value, j) => value + logWeights[j]) }];
    const lead = quote(ids[all.indexOf(maximum(all))]);
    warnings.push(
      `Trait ${trait}'s signal at ${lead} was left out: its overlap with the shared variants is ${overlap.toPrecision(2)}, below --overlap-min.`,
    );
    return [];
  });
}

function pairOf(first: SharedSignal, second: SharedSignal, { p1, p2, p12 }: Required<ColocPriors>): SignalPair {
  const [a, b] = [logSumExp(first.weighted), logSumExp(second.weighted)];
  const ppH4 = first.weighted.map((value, j) => value + second.weighted[j]);
  // The two sets of weights may leave no variant that both traits can have.
  const both = maximum(ppH4) > -Infinity ? softmaxInto(ppH4, ppH4) : -Infinity;
  if (both === -Infinity) ppH4.fill(NaN);
  const apart = a + b + logOneMinusExp(Math.min(0, both - a - b));
  const logs = Float64Array.of(
    0,
    Math.log(p1) + a,
    Math.log(p2) + b,
    Math.log(p1) + Math.log(p2) + apart,
    Math.log(p12) + both,
  );
  softmaxInto(logs, logs);
  return { hit1: first.hit, hit2: second.hit, posteriors: [...logs], lbf1: first.lbf, lbf2: second.lbf, ppH4 };
}

/** Tests each pair of signals for a shared causal variant, matching variants by name (Wallace 2021). */
export function colocSignals(input: ColocSignalsInput): Colocalisation {
  const {
    signals1,
    signals2,
    p1,
    p2,
    p12 = SEVERAL_SIGNALS_P12,
    overlapMin,
  } = withDefaults(colocRequestDefaults, input);
  const shared = sharedVariants(signals1.ids, signals2.ids);
  const warnings: string[] = [];
  const [first, second] = [signals1, signals2].map((signals, i) =>
    coveredSignals(signals, { shared, trait: i + 1, overlapMin }, warnings),
  );
  const pairs = first.flatMap((one) => second.map((other) => pairOf(one, other, { p1, p2, p12 })));
  if (!pairs.length) warnings.push('No pair of signals is left to test, so the tables are empty.');
  return { ids: shared, pairs, p1, p2, p12, nSignals1: signals1.lbf.length, nSignals2: signals2.lbf.length, warnings };
}
