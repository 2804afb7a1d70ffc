import { badInput, plural, quote } from '@locusmesh/errors';
import { beatrice } from '@locusmesh/finemap';
import { readBeatriceLd, readBeatricePriors, readBeatriceScores } from '@locusmesh/formats/beatrice';
import type { Handler } from '@locusmesh/runtime';
import { writeBeatriceOutputs } from './outputs';

/** BEATRICE's own examples give `--true_loc ''` for none, which a list of numbers would refuse. */
function markedVariants(lists: string[], variants: number): number[] {
  const words = lists.flatMap((list) => list.split(/[\s,]+/)).filter(Boolean);
  const bad = words.find((word) => !/^\d+$/.test(word) || Number(word) >= variants);
  if (bad === undefined) return words.map(Number);
  throw badInput('BAD_OPTION', `--true_loc must list indices from 0 to ${variants - 1}, not ${quote(bad)}.`);
}

export const handler: Handler<'finemap beatrice'> = {
  async run({ z, ld, n, priorLocation, getCred, trueLoc, options }, context) {
    const started = performance.now();
    const variants = await readBeatriceScores(z);
    const marked = markedVariants(trueLoc, variants.ids.length);
    const fit = beatrice({
      ...options,
      n,
      z: variants.values,
      priors: priorLocation === undefined ? undefined : await readBeatricePriors(priorLocation, variants),
      ld: await readBeatriceLd(ld, variants),
      onStep: (step) => context.progress('Training', step, options.maxIter),
    });
    for (const warning of fit.warnings) context.warn(warning);
    const summary = writeBeatriceOutputs(fit, variants, { ...options, getCred, marked }, (name) =>
      context.output(name),
    );
    if (getCred)
      context.headline(`${plural(fit.sets.length, 'credible set')} among ${plural(fit.pip.length, 'variant')}.`);
    for (const [set, { variants: names, conditionalProbabilities }] of summary.sets.entries()) {
      const members = names.map((name, k) => `${name} (${conditionalProbabilities[k].toFixed(2)})`);
      context.headline(`${set + 1}: ${members.join(', ')}`);
    }
    return { ...summary, seconds: Math.round(performance.now() - started) / 1000 };
  },
};
