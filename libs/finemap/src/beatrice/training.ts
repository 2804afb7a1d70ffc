import type { BeatriceOptionsDefaults } from '@locusmesh/contracts/defaults';
import { Random, logAddExp } from '@locusmesh/math';
import { inverseDiagonal } from '@locusmesh/math/spectrum';
import type { CausalModel, Configuration } from './causal-model';
import { ProposalNetwork } from './network';

export interface Training {
  /** The configurations that were drawn, with repeats. */
  proposals: Configuration[];
  /** The network's final probability for each variant. */
  probabilities: Float64Array;
  /** The two parts of the loss at each step. */
  likelihoodLoss: Float64Array;
  divergenceLoss: Float64Array;
}

/** The entries that are kept of a draw from the binary concrete distribution (Maddison et al. 2017). */
export interface Draw {
  variants: Configuration;
  values: number[];
}

const FIRST_RATE = 0.002;
const STEPS_PER_HALVING = 1000;
const COOLING_STEPS = 10_000;
const LEAST_KEPT = 0.01;

export const logOdds = (probability: number): number => Math.log(probability / (1 - probability));
const logistic = (x: number): number => 1 / (1 + Math.exp(-x));

/** The largest `most` entries, as far as they exceed 0.01. `noise` is standard logistic. */
export function concreteDraw(logits: Float64Array, noise: Float64Array, temperature: number, most: number): Draw {
  const floor = temperature * logOdds(LEAST_KEPT);
  const noisy = (j: number): number => logits[j] + noise[j];
  let variants: number[] = [];
  for (let j = 0; j < logits.length; j++) if (logits[j] + noise[j] > floor) variants.push(j);
  if (variants.length > most) {
    const cut = new Float64Array(variants.map(noisy)).sort()[variants.length - most];
    variants = variants.filter((j) => noisy(j) >= cut).slice(0, most);
  }
  return { variants, values: variants.map((j) => logistic(noisy(j) / temperature)) };
}

/** The loss of a draw. Its derivative by each log odds is added to `gradient`. */
export function drawLoss(
  model: CausalModel,
  { variants, values }: Draw,
  { logits, temperature }: { logits: Float64Array; temperature: number },
  gradient: Float64Array,
): { likelihood: number; divergence: number } {
  const variances = values.map((value) => model.effectVariance * value);
  const { logLikelihood, factor, means } = model.evidence(variants, variances);
  const posteriorVariances = inverseDiagonal(factor);
  let divergence = 0;
  for (const [k, j] of variants.entries()) {
    const byLogVariance = 0.5 * ((posteriorVariances[k] + means[k] ** 2) / variances[k] - 1);
    const [q, gap] = [logistic(logits[j]), logits[j] - model.priorLogOdds[j]];
    divergence += q * gap - logAddExp(0, logits[j]) + logAddExp(0, model.priorLogOdds[j]);
    gradient[j] += q * (1 - q) * gap - (byLogVariance * (1 - values[k])) / temperature;
  }
  return { likelihood: -logLikelihood, divergence };
}

/** Trains the network by stochastic variational inference. Call it inside a kernel scope. */
export function train(
  model: CausalModel,
  settings: BeatriceOptionsDefaults & { onStep?: (step: number) => void },
): Training {
  const { maxIter, mcmcSamples } = settings;
  const random = new Random(settings.seed, 'beatrice');
  const network = new ProposalNetwork(model.z, settings.neuralNetwork, random);
  const [noise, gradient] = [new Float64Array(model.size), new Float64Array(model.size)];
  const [likelihoodLoss, divergenceLoss] = [new Float64Array(maxIter), new Float64Array(maxIter)];
  const proposals: Configuration[] = [];
  for (let step = 0; step < maxIter; step++) {
    const temperature = Math.max(settings.tempLowerBound, Math.exp(-step / COOLING_STEPS));
    const logits = network.forward();
    gradient.fill(0);
    for (let sample = 0; sample < mcmcSamples; sample++) {
      for (let j = 0; j < noise.length; j++) noise[j] = logOdds((random.bits() + 0.5) / 2 ** 32);
      const draw = concreteDraw(logits, noise, temperature, settings.sparseConcrete);
      const { likelihood, divergence } = drawLoss(model, draw, { logits, temperature }, gradient);
      likelihoodLoss[step] += likelihood / mcmcSamples;
      divergenceLoss[step] += divergence / mcmcSamples;
      if (step > 0) proposals.push(draw.variants.filter((_, k) => draw.values[k] > settings.gamma));
    }
    for (let j = 0; j < gradient.length; j++) gradient[j] /= mcmcSamples;
    network.backward(gradient);
    const rate = FIRST_RATE * 0.5 ** Math.floor(step / STEPS_PER_HALVING);
    for (const parameter of network.parameters) parameter.descend(rate);
    settings.onStep?.(step + 1);
  }
  return { proposals, probabilities: network.forward().map(logistic), likelihoodLoss, divergenceLoss };
}
