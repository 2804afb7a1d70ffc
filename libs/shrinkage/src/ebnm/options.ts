import { ebnmOptionsDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput } from '@locusmesh/errors';
import { type Prior, checkedPrior } from '../normal-means/prior';
import { FAMILIES, type PriorFamily, familyOf, modeOf, requireMember } from './families';

/** How ebnm fits its prior. Names and defaults are those of the R package. */
export interface EbnmOptions {
  /** Default: `point_normal`, or what the shape of `gInit` implies. */
  priorFamily?: PriorFamily;
  /** Default: 0, or that of `gInit`; estimated for `generalized_binary`. */
  mode?: number | 'estimate';
  /** The slab's scale, a mixture's widths, or the step of an even grid. */
  scale?: number | readonly number[] | 'estimate';
  /** A start, which also fixes a mixture's grid. */
  gInit?: Prior;
  fixG?: boolean;
  tol?: number;
  maxiter?: number;
  /** Use ash's grid, with this ratio, for scale mixtures and unimodal priors. */
  gridmult?: number;
  /** The unimodal priors' penalty. */
  nullweight?: number;
  /** The deconvolver's penalty, basis size, number of bin edges, extra atom and start. */
  c0?: number;
  pDegree?: number;
  n?: number;
  deltaAt?: number;
  aStart?: number;
}

type Unset = 'scale' | 'gInit' | 'gridmult' | 'deltaAt';

export interface EbnmSettings extends Required<Omit<EbnmOptions, Unset>>, Pick<EbnmOptions, Exclude<Unset, 'scale'>> {
  /** Unset where it is to be estimated. */
  scale?: number[];
  warnings: string[];
}

export interface FittedPrior {
  prior: Prior;
  /** The number of free parameters. */
  df: number;
  converged: boolean;
}

function checkedScale({ scale }: EbnmOptions, family: PriorFamily): number[] | undefined {
  if (scale === undefined || scale === 'estimate') return undefined;
  const values = [scale].flat();
  if (!values.length || !values.every((value) => Number.isFinite(value) && value >= 0)) {
    throw badInput('BAD_OPTION', '--scale must be "estimate", or finite numbers that are not negative.');
  }
  const { kind } = FAMILIES[family];
  if (kind !== 'scales' && values.length > 1) throw badInput('BAD_OPTION', `--scale must be one number for ${family}.`);
  if (values[0] === 0 && (kind === 'grid' || family === 'horseshoe' || family === 'generalized_binary')) {
    throw badInput('BAD_OPTION', `--scale must be above 0 for ${family}.`);
  }
  return values;
}

function ignoredOptions(options: EbnmOptions, family: PriorFamily): string[] {
  const { kind } = FAMILIES[family];
  const isPinned = options.fixG || (options.gInit && (kind === 'scales' || kind === 'grid'));
  const ignored = {
    mode: options.mode !== undefined && (isPinned || kind === 'grid' || family === 'flat'),
    scale: (options.scale ?? 'estimate') !== 'estimate' && (isPinned || family === 'flat' || family === 'point_mass'),
  };
  const cause = isPinned ? '--g-init sets it' : `${family} has none`;
  return Object.entries(ignored).flatMap(([name, is]) => (is ? [`--${name} was ignored, as ${cause}.`] : []));
}

/** Fills in the defaults, and refuses options that cannot go together. */
export function ebnmSettings(options: EbnmOptions): EbnmSettings {
  const gInit = options.gInit && checkedPrior(options.gInit, '--g-init');
  if (options.fixG && !gInit) throw badInput('MISSING_OPTION', '--fix-g needs the prior to fix: give --g-init.');
  const priorFamily = options.priorFamily ?? (gInit ? familyOf(gInit) : 'point_normal');
  if (!Object.hasOwn(FAMILIES, priorFamily)) {
    throw badInput('BAD_OPTION', `--prior-family must be one of ${Object.keys(FAMILIES).join(', ')}.`);
  }
  if (gInit && (options.priorFamily || !options.fixG)) requireMember(gInit, priorFamily);
  const mode = options.mode ?? (priorFamily === 'generalized_binary' ? 'estimate' : gInit ? modeOf(gInit) : 0);
  if (mode !== 'estimate' && !Number.isFinite(mode)) {
    throw badInput('BAD_OPTION', '--mode must be a finite number or "estimate".');
  }
  if (priorFamily === 'horseshoe' && mode !== 0) throw badInput('BAD_OPTION', "The horseshoe's --mode must be 0.");
  if (priorFamily === 'generalized_binary' && mode !== 'estimate' && mode <= 0) {
    throw badInput('BAD_OPTION', 'For generalized_binary, --mode is where the slab lies, and must be above 0.');
  }
  const settings = withDefaults(ebnmOptionsDefaults, options);
  if (!(settings.nullweight >= 1 && settings.nullweight < Infinity)) {
    throw badInput('BAD_OPTION', '--nullweight must be a number of at least 1.');
  }
  const scale = checkedScale(options, priorFamily);
  return { ...settings, priorFamily, gInit, mode, scale, warnings: ignoredOptions(options, priorFamily) };
}
