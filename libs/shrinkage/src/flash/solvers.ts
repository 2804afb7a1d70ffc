import { badInput, plural, quote } from '@locusmesh/errors';
import { type AshOptions, ashSettings, fitAshPrior } from '../ash/fit-prior';
import { FAMILIES, type PriorFamily, modeOf } from '../ebnm/families';
import { fitEbnmPrior } from '../ebnm/fit-prior';
import { ebnmSettings } from '../ebnm/options';
import type { Observations } from '../normal-means/observations';
import type { Prior } from '../normal-means/prior';
import type { BySide } from './factor';

/** Point-normal, point-Laplace, ash, or a family of ebnm. */
export type EbnmFn = 'ebnm_pn' | 'ebnm_pl' | 'ebnm_ash' | PriorFamily;

/** The arguments of the solver for one side of one factor. */
export interface SolverParam extends Pick<AshOptions, 'mixcompdist' | 'method' | 'mode' | 'g' | 'fixg'> {
  scale?: number | readonly number[] | 'estimate';
  /** Start each update from the last one's prior, which for a mixture keeps its grid. Default: not for mixtures. */
  warmstart?: boolean;
}

/** One for all factors, or one for each. */
type PerFactor<T> = T | readonly T[];
interface SidedParam {
  l?: PerFactor<SolverParam>;
  f?: PerFactor<SolverParam>;
}
export type EbnmParam = PerFactor<SolverParam | SidedParam>;

export interface FlashPriors {
  /** The priors of both sides, unless `ebnmFnL` sets the rows' or `ebnmFnF` the columns'. */
  ebnmFn?: EbnmFn;
  ebnmFnL?: EbnmFn;
  ebnmFnF?: EbnmFn;
  ebnmParam?: EbnmParam;
}

export interface Solver {
  /** The only sign that its prior allows, or 0. */
  sign: number;
  /** The penalty is one that counts in the objective. */
  fit(rows: Observations, previous?: Prior): { prior: Prior; penalty?: number };
}

const PARAMS = ['mixcompdist', 'method', 'mode', 'scale', 'g', 'fixg', 'warmstart'];
const SHORT_NAMES: Record<string, PriorFamily> = { ebnm_pn: 'point_normal', ebnm_pl: 'point_laplace' };
/** An error of this size in a prior's log scale costs the objective under 1e-8 for each row. */
const SCALE_TOLERANCE = 1e-4;

function ashSolver({ scale, warmstart, ...param }: SolverParam): Solver {
  const mixsd = scale === undefined || scale === 'estimate' ? undefined : [scale].flat();
  const settings = ashSettings({ mixcompdist: 'normal', method: 'shrink', ...param, mixsd });
  const signs: Record<string, number> = { '+uniform': 1, '-uniform': -1 };
  return {
    sign: signs[settings.mixcompdist] ?? 0,
    fit(rows, previous) {
      const isWarm =
        warmstart && !settings.fixg && previous && ['normalmix', 'unimix', 'tnormalmix'].includes(previous.type);
      const { prior, penalty } = fitAshPrior(
        rows,
        isWarm ? { ...settings, g: previous as typeof settings.g } : settings,
      );
      return { prior, penalty: settings.fixg && penalty === -Infinity ? 0 : penalty };
    },
  };
}

function ebnmSolver(priorFamily: PriorFamily, { mode, scale, g, fixg, warmstart }: SolverParam): Solver {
  const settings = ebnmSettings({ priorFamily, mode, scale, gInit: g, fixG: fixg });
  const family = FAMILIES[priorFamily];
  const isAtZero = priorFamily === 'generalized_binary' || (g ? modeOf(g) : settings.mode) === 0;
  const parametric = { ...settings, tol: SCALE_TOLERANCE };
  return {
    sign: isAtZero ? (family.sign ?? 0) : 0,
    fit(rows, previous) {
      if (family.kind === 'parametric')
        return fitEbnmPrior(rows, parametric, warmstart === false ? undefined : previous);
      const isWarm = warmstart && !fixg && previous && family.holds(previous);
      return fitEbnmPrior(rows, isWarm ? { ...settings, gInit: previous } : settings);
    },
  };
}

function solverOf(name: EbnmFn, param: SolverParam): Solver {
  for (const [key, value] of Object.entries(param)) {
    if (!PARAMS.includes(key)) {
      throw badInput('BAD_OPTION', `--ebnm-param has ${quote(key)}, but a solver takes only ${PARAMS.join(', ')}.`);
    }
    if ((key === 'fixg' || key === 'warmstart') && typeof (value ?? false) !== 'boolean') {
      throw badInput('BAD_OPTION', `${key} in --ebnm-param must be true or false.`);
    }
  }
  return name === 'ebnm_ash' ? ashSolver(param) : ebnmSolver(SHORT_NAMES[name] ?? name, param);
}

function entryFor<T>(given: PerFactor<T> | undefined, position: number, count: number): T | Record<string, never> {
  if (Array.isArray(given) && given.length < count) {
    const message = `--ebnm-param lists ${plural(given.length, 'factor')}, but needs an entry for each of the ${count} that --Kmax or --kset asks for.`;
    throw badInput('BAD_OPTION', message);
  }
  const entry: unknown = (Array.isArray(given) ? given[position] : given) ?? {};
  if (typeof entry === 'object' && !Array.isArray(entry)) return entry as T;
  throw badInput('BAD_OPTION', '--ebnm-param must hold objects, each with the arguments of a solver.');
}

/** The solvers of the factor at this position among `count`. One before the first gets no entry from a list. */
export function solversFor(priors: FlashPriors & { ebnmFn: EbnmFn }, position: number, count: number): BySide<Solver> {
  const entry = entryFor<SolverParam | SidedParam>(priors.ebnmParam, position, count);
  const isSided = Object.keys(entry).every((key) => key === 'l' || key === 'f');
  const paramOf = (side: 'l' | 'f'): SolverParam =>
    isSided ? entryFor<SolverParam>((entry as SidedParam)[side], position, count) : (entry as SolverParam);
  return [
    solverOf(priors.ebnmFnL ?? priors.ebnmFn, paramOf('l')),
    solverOf(priors.ebnmFnF ?? priors.ebnmFn, paramOf('f')),
  ];
}
