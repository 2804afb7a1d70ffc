import { beatriceOptionsDefaults } from '@locusmesh/contracts/defaults';
import { Random, toMatrix } from '@locusmesh/math';
import { centred, expectAllClose, innerProduct, simulateLocus } from '@locusmesh/testing';
import { beatrice } from '..';
import { matrixLd } from '../core';
import { CausalModel } from './causal-model';
import { Family } from './family';
import { ProposalNetwork } from './network';
import { concreteDraw, drawLoss, logOdds, train } from './training';

function modelOf({ z, ld }, effectVariance = 100) {
  const priors = Float64Array.from(z, () => logOdds(1 / z.length));
  return new CausalModel(Float64Array.from(z), matrixLd(toMatrix(ld, 'LD')), 0, effectVariance, priors);
}

function finiteDifferences(values, loss, step = 1e-6) {
  return Array.from(values, (value, i) => {
    const [above, below] = [step, -step].map((change) => {
      values[i] = value + change;
      return loss();
    });
    values[i] = value;
    return (above - below) / (2 * step);
  });
}

/** The network written out plainly, in double precision. */
function plainLogits(z, widths, parameters) {
  const mix = (input, weights, width) =>
    Array.from({ length: width }, (_, o) =>
      z.map((_, j) => input.reduce((total, channel, i) => total + weights[o * input.length + i] * channel[j], 0)),
    );
  let channels = [z];
  for (const [k, width] of widths.entries()) {
    const [weights, gain, offset] = parameters.slice(3 * k);
    channels = mix(channels, weights, width)
      .map(centred)
      .map((channel) => {
        const deviation = Math.sqrt(innerProduct(channel, channel) / z.length + 1e-5);
        return channel.map((value, j) => Math.max(0, (gain[j] * value) / deviation + offset[j]));
      });
  }
  const [first, second] = mix(channels, parameters.at(-1), 2);
  return first.map((value, j) => value - second[j]);
}

it("has the loss's gradient right, through the draw and every layer", () => {
  const locus = simulateLocus(new Random(1, 'locus'), { 4: 0.5 }, 19);
  const [model, random, widths, temperature] = [modelOf(locus), new Random(2), [3, 7, 5], 0.9];
  const network = new ProposalNetwork(model.z, widths, random);
  for (const { values } of network.parameters.filter((_, k) => k % 3)) {
    for (let j = 0; j < model.size; j++) values[j] += 0.3 * random.normal();
  }
  const noise = model.z.map(() => logOdds(random.uniform()));
  const lossAt = (logits, gradient = new Float64Array(model.size)) => {
    const draw = concreteDraw(logits, noise, temperature, 10);
    const { likelihood, divergence } = drawLoss(model, draw, { logits, temperature }, gradient);
    return likelihood + divergence;
  };
  const gradient = new Float64Array(model.size);
  lossAt(network.forward(), gradient);
  network.backward(gradient);
  const copies = network.parameters.map(({ values }) => Array.from(values));
  expectAllClose(network.forward(), plainLogits(locus.z, widths, copies), { absolute: 1e-4 });
  for (const [k, parameter] of network.parameters.entries()) {
    const expected = finiteDifferences(copies[k], () => lossAt(plainLogits(locus.z, widths, copies)));
    expectAllClose(parameter.gradient, expected, { absolute: 1e-4, relative: 1e-3 });
  }
});

it.each([1, 2, 3])('puts its probability on the planted effects by training alone (seed %i)', (seed) => {
  const model = modelOf(simulateLocus(new Random(seed, 'locus'), { 8: 0.6, 45: -0.6 }, 60, 1500));
  const { probabilities } = train(model, { ...beatriceOptionsDefaults, seed });
  // With no biases, a variant whose units are all off gets exactly one half, and training often settles there.
  expect([...probabilities.keys()].filter((j) => probabilities[j] > 0.4)).toEqual([8, 45]);
  expect(probabilities[8] + probabilities[45]).toBeGreaterThan(probabilities.reduce((a, b) => a + b) / 2);
});

describe('on a locus small enough to enumerate', () => {
  const locus = simulateLocus(new Random(4, 'locus'), { 2: 0.3, 7: 0.25 }, 10);
  const model = modelOf(locus, 20);
  const everyConfiguration = Array.from({ length: 1024 }, (_, bits) =>
    [...locus.z.keys()].filter((j) => (bits >> j) & 1),
  );
  const exactlyGiven = (given, configurations = everyConfiguration) => {
    const massOf = (wanted) =>
      configurations
        .filter((variants) => wanted.every((j) => variants.includes(j)))
        .reduce((total, variants) => total + Math.exp(model.score(variants)), 0);
    return locus.z.map((_, j) => massOf([...given, j]) / massOf(given));
  };

  it('finds the posterior, and the same one again', () => {
    const input = { ...locus, maxIter: 500 };
    const { pip } = beatrice(input);
    expectAllClose(pip, exactlyGiven([]), { absolute: 1e-4 });
    expect(beatrice(input).pip).toEqual(pip);
  });

  it('counts a configuration once, however it came', () => {
    const family = new Family(model);
    const upToThree = everyConfiguration.filter(({ length }) => length <= 3);
    family.add([1, 2, 7]);
    for (const variants of upToThree.toReversed()) if (variants.length < 3) family.addFan(variants);
    family.add([2, 7]);
    expect(family.size).toBe(upToThree.length);
    expectAllClose(family.probabilitiesGiven([2, 7]), exactlyGiven([2, 7], upToThree), { absolute: 1e-12 });
  });

  it('scores a drop as it scores what is left', () => {
    const expected = [
      [5, 7],
      [2, 7],
      [2, 5],
    ].map((variants) => model.score(variants));
    expectAllClose(model.scoresWithout([2, 5, 7]), expected, { absolute: 1e-10 });
  });
});
