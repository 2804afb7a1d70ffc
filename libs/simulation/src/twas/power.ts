import { sum } from '@locusmesh/math';
import { wilsonShare } from '../shares';
import type { TwasOutcome } from './replicate';

export interface PowerSummary {
  replicates: number;
  absAlpha: number;
  power: number;
  powerSe: number;
  /** Wilson's 95% interval. */
  lower: number;
  upper: number;
  meanTwasChi2: number;
  /** Positive where the test finds the true direction. NaN where expression has no effect. */
  meanSignedZ: number;
  meanGwasChi2: number;
  meanH2gHat: number;
  meanNCausal: number;
  meanNNonzero: number;
  shareEmpty: number;
}

/** Sums up one scenario's replicates. A model without weights counts in every mean, with z = 0. */
export function summarisePower(outcomes: TwasOutcome[], significance: number): PowerSummary {
  const replicates = outcomes.length;
  const mean = (valueOf: (outcome: TwasOutcome) => number): number => sum(outcomes.map(valueOf)) / replicates;
  const found = outcomes.filter(({ twasP }) => twasP < significance).length;
  const { share: power, lower, upper } = wilsonShare(found, replicates);
  const absAlpha = Math.abs(outcomes[0].alpha);
  return {
    replicates,
    absAlpha,
    power,
    powerSe: Math.sqrt((power * (1 - power)) / replicates),
    lower,
    upper,
    meanTwasChi2: mean(({ twasZ }) => twasZ ** 2),
    meanSignedZ: absAlpha ? mean(({ twasZ, alpha }) => twasZ * Math.sign(alpha)) : NaN,
    meanGwasChi2: mean(({ meanGwasChi2 }) => meanGwasChi2),
    meanH2gHat: mean(({ h2gHat }) => h2gHat),
    meanNCausal: mean(({ nCausal }) => nCausal),
    meanNNonzero: mean(({ nNonzero }) => nNonzero),
    shareEmpty: mean(({ nNonzero }) => Number(nNonzero === 0)),
  };
}
