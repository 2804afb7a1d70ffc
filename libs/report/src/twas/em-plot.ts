import { INK, NEUTRAL } from '../palette';
import { type Panel, type Scales, colourOf, extentOf, stackedPanels } from './panels';

export interface EmPlot {
  /** The variants come last. */
  groups: string[];
  trace: { prior: number[]; variance: number[]; loglik?: number }[];
  /** Default: 1. */
  firstStep?: number;
}

function line(values: number[], colour: string, { x, y }: Scales): string {
  const points = values.map((value, step) => `${x(step)},${y(value)}`);
  const last = `<circle cx="${x(values.length - 1)}" cy="${y(values[values.length - 1])}" r="3.5" fill="${colour}"/>`;
  return `<polyline points="${points.join(' ')}" fill="none" stroke="${colour}" stroke-width="2"/>${last}`;
}

/** How the priors and the log likelihood settled. */
export function emPlot({ groups, trace, firstStep = 1 }: EmPlot): string {
  const colours = groups.map((_, k) => (k === groups.length - 1 ? NEUTRAL : colourOf(k)));
  const panel = (label: string, series: number[][], inks: string[], more: number[] = []): Panel => ({
    label,
    domain: extentOf([...series.flat(), ...more]),
    draw: ({ x, y }) =>
      series
        .map((values, k) => line(values, inks[k], { x: (step) => x(firstStep + step), y }))
        .reverse()
        .join(''),
  });
  const priors = groups.map((_, k) => trace.map(({ prior }) => Math.log10(prior[k])));
  const variances = groups.map((_, k) => trace.map(({ variance }) => variance[k]));
  const logliks = trace.map(({ loglik = NaN }) => loglik - (trace[0].loglik ?? NaN));
  const panels = [
    panel('log₁₀ prior', priors, colours),
    panel('Prior variance', variances, colours, [0]),
    ...(logliks.every(Number.isFinite) ? [panel('Gain in log likelihood', [logliks], [INK])] : []),
  ];
  const across = { label: 'Step', domain: extentOf([firstStep, firstStep + trace.length - 1]), wholeNumbers: true };
  return stackedPanels(
    'Estimation of the priors',
    across,
    panels,
    groups.map((name, k) => ({ name, colour: colours[k] })),
  );
}
