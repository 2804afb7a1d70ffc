import { ashOptionsDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput } from '@locusmesh/errors';
import { minimiseScalar } from '@locusmesh/math';
import { binned, rowsToEndOn } from '../normal-means/bins';
import {
  type ComponentKind,
  type Components,
  componentsAround,
  cutToRange,
  geometricWidths,
  nullBiased,
  requireGridSize,
} from '../normal-means/components';
import { type MixtureFit, fitMixture } from '../normal-means/fit-mixture';
import { type Observations, rangeOf } from '../normal-means/observations';
import { type Mixture, type Prior, checkedPrior, isFlat } from '../normal-means/prior';

/** How ash fits its prior. Names and defaults are ashr's. */
export interface AshOptions {
  mixcompdist?: ComponentKind;
  /** The degrees of freedom of a t likelihood. */
  df?: number;
  /** `fdr` sets `pointmass` and the `nullbiased` prior, and `shrink` neither. Each may still be given. */
  method?: 'fdr' | 'shrink';
  pointmass?: boolean;
  prior?: 'nullbiased' | 'uniform';
  nullweight?: number;
  mode?: number | 'estimate';
  mixsd?: readonly number[];
  gridmult?: number;
  /** The least and the greatest value that uniform components may reach. */
  grange?: readonly number[];
  /** The components, and a start for their weights. */
  g?: Prior;
  fixg?: boolean;
}

export type AshSettings = Required<Omit<AshOptions, 'g'>> & { g?: Mixture };

export interface AshPrior extends Omit<MixtureFit, 'logLikelihood'> {
  /** Unset for a given prior. */
  mode?: number;
}

const KINDS = ['uniform', 'halfuniform', 'normal', '+uniform', '-uniform', 'halfnormal'];
/** As a share of the range searched. The likelihood is jagged, so this is set to take the same steps as ashr's search. */
const MODE_TOLERANCE = (2 / 3) * Number.EPSILON ** 0.25;

function givenMixture(g: Prior): Mixture {
  const prior = checkedPrior(g, '--g');
  if (!isFlat(prior) && (prior.type === 'normalmix' || prior.type === 'unimix' || prior.type === 'tnormalmix')) {
    return prior;
  }
  throw badInput('BAD_PRIOR', '--g must be a normalmix, unimix or tnormalmix of finite width; ebnm takes the others.');
}

function checkRanges({ mixcompdist, method, df, nullweight, mode, mixsd, grange }: AshSettings): void {
  const modeOrLow = mode === 'estimate' ? grange[0] : mode;
  const rules: [isMet: boolean, rule: string][] = [
    [KINDS.includes(mixcompdist), `--mixcompdist must be one of ${KINDS.join(', ')}`],
    [method === 'fdr' || method === 'shrink', '--method must be fdr or shrink'],
    [df > 0, '--df must be above 0'],
    [nullweight >= 1 && nullweight < Infinity, '--nullweight must be a number of at least 1'],
    [mode === 'estimate' || Number.isFinite(mode), '--mode must be a finite number or "estimate"'],
    [mixsd.every((width) => width >= 0 && width < Infinity), '--mixsd must be finite and not negative'],
    [grange.length === 2 && grange[0] < grange[1], '--grange must be two numbers, the lower first'],
    [modeOrLow >= grange[0] && modeOrLow <= grange[1], '--grange must hold the mode'],
  ];
  for (const [isMet, rule] of rules) if (!isMet) throw badInput('BAD_OPTION', `${rule}.`);
  requireGridSize(mixsd.length, 'step in --mixsd');
}

/** Fills in the defaults, and refuses options that cannot go together. */
export function ashSettings(options: AshOptions): AshSettings {
  const isFdr = (options.method ?? ashOptionsDefaults.method) === 'fdr';
  const implied = { pointmass: isFdr, prior: isFdr ? 'nullbiased' : 'uniform', mode: 0, mixsd: [] };
  const g = options.g && givenMixture(options.g);
  const settings = { ...withDefaults({ ...ashOptionsDefaults, ...implied }, options), g } as AshSettings;
  checkRanges(settings);
  if (settings.fixg && !g) throw badInput('MISSING_OPTION', '--fixg needs the prior to fix: give --g.');
  if (g && options.mode !== undefined) {
    throw badInput('CONFLICTING_OPTIONS', 'Give --mode or --g, not both: the components of --g have their own places.');
  }
  if (settings.df < Infinity && (g ? g.type !== 'unimix' : settings.mixcompdist.endsWith('normal'))) {
    const message = 'A t likelihood (--df) cannot go with normal components; use a uniform kind, or leave --df out.';
    throw badInput('CONFLICTING_OPTIONS', message);
  }
  return settings;
}

function componentsAt(mode: number, rows: Observations, settings: AshSettings): Components {
  const { mixsd, gridmult, pointmass, mixcompdist, grange } = settings;
  const widths = mixsd.length ? mixsd : geometricWidths(rows, mode, gridmult);
  return cutToRange(componentsAround(mode, [...(pointmass ? [0] : []), ...widths], mixcompdist), grange);
}

export function fitAshPrior(rows: Observations, settings: AshSettings): AshPrior {
  const { g, df, grange } = settings;
  const nullweight = settings.prior === 'nullbiased' ? settings.nullweight : 1;
  if (g && settings.fixg) {
    const penalty = nullweight === 1 ? 0 : (nullweight - 1) * Math.log(g.pi[0]);
    return { prior: g, penalty, iterations: 0, converged: true };
  }
  const cells = binned(rows);
  const fit = (components: Components, exactRows: Observations, start?: number[]): MixtureFit =>
    fitMixture(cells, components.mixture, { df, prior: nullBiased(components, nullweight), start, exactRows });
  if (g) return fit({ mixture: g, nulls: [0] }, rowsToEndOn(rows, cells), g.pi);
  const fitAt = (mode: number, exactRows = cells): MixtureFit => fit(componentsAt(mode, rows, settings), exactRows);
  let { mode } = settings;
  if (mode === 'estimate') {
    const [low, high] = rangeOf(rows.x).map((end) => Math.min(grange[1], Math.max(grange[0], end)));
    mode = minimiseScalar((trial) => -fitAt(trial).logLikelihood, low, high, MODE_TOLERANCE * (high - low)).x;
  }
  return { ...fitAt(mode, rowsToEndOn(rows, cells)), mode };
}
