import { writeFileSync } from 'node:fs';
import type { BeatriceOptions, BeatriceResponse } from '@locusmesh/contracts';
import type { BeatriceFit } from '@locusmesh/finemap';
import { writeColumns, writeRows } from '@locusmesh/formats';
import { pipPlot } from '@locusmesh/report';
import { lossPlot, stemPlot } from '@locusmesh/report/finemap';
import { type Locus, type OutputPath, pick } from '../locus';

interface Wanted extends Pick<BeatriceOptions, 'plotLoss' | 'seed'> {
  getCred: boolean;
  /** Variants to mark in the plots. */
  marked: number[];
}

const SET_COLUMNS = ['cs', 'variant', 'variant_index', 'is_key', 'conditional_probability'];
const spaced = (lines: (string | number)[][]): string => lines.map((line) => `${line.join(' ')}\n`).join('');

function writeSets({ sets, pip }: BeatriceFit, { ids, sites }: Locus, output: OutputPath): void {
  writeFileSync(output('credible_set.txt'), spaced(sets.map(({ members }) => members)));
  const rounded = sets.map(({ probabilities }) => probabilities.map((probability) => probability.toFixed(3)));
  writeFileSync(output('conditional_credible_variants_probability.txt'), spaced(rounded));
  const rows = sets.flatMap(({ members, probabilities }, set) =>
    members.map((j, k) => [set + 1, ids[j], j, k === 0, probabilities[k]]),
  );
  writeRows(output('credible_sets.tsv'), SET_COLUMNS, rows);
  const named = sets.map(({ members }, set) => ({ name: `${set + 1}`, members }));
  const positions = sites?.map(({ pos }) => pos);
  writeFileSync(output('credible_set.svg'), pipPlot({ ids, pip, positions, firstIndex: 0, sets: named }));
}

function writeFigures(fit: BeatriceFit, { marked, plotLoss }: Wanted, output: OutputPath): void {
  const save = (name: string, svg: string): void => writeFileSync(output(`figures/${name}.svg`), svg);
  save('pip', stemPlot('PIP', fit.pip, marked));
  save('binary_concrete_prob', stemPlot("The network's probability", fit.probabilities, marked));
  if (!plotLoss) return;
  const { likelihoodLoss, divergenceLoss } = fit;
  save(
    'total_loss',
    lossPlot(
      'Total loss',
      likelihoodLoss.map((loss, step) => loss + divergenceLoss[step]),
    ),
  );
  save('lik_loss', lossPlot('Minus the log likelihood ratio', likelihoodLoss));
  save('kl_loss', lossPlot('Divergence from the prior', divergenceLoss));
}

/** Writes BEATRICE's files and plots, and returns the summary. */
export function writeBeatriceOutputs(
  fit: BeatriceFit,
  locus: Locus,
  wanted: Wanted,
  output: OutputPath,
): BeatriceResponse {
  const { ids } = locus;
  writeColumns(
    output('pip.csv'),
    { variant_index: [...ids.keys()], pip: fit.pip, variant_names: ids },
    { separator: ',' },
  );
  if (wanted.getCred) writeSets(fit, locus, output);
  writeFigures(fit, wanted, output);
  const sets = wanted.getCred ? fit.sets : [];
  return {
    nCs: wanted.getCred ? sets.length : undefined,
    nConfigurations: fit.configurations,
    ldShift: fit.ldShift,
    seed: wanted.seed,
    sets: sets.map(({ members, probabilities }) => ({
      variants: pick(ids, members),
      conditionalProbabilities: probabilities,
    })),
  };
}
