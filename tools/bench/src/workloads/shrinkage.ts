import { join } from 'node:path';
import { writeColumns, writeMatrix } from '@locusmesh/formats';
import { Random } from '@locusmesh/math';
import { succeed } from '@locusmesh/testing';
import { meanSquaredError, readColumn, readTruth, saveTruth } from '../numbers';
import { type Workload, requireAtLeast, requireAtMost } from '../workload';

const TISSUES = Array.from({ length: 44 }, (_, t) => `tissue${t + 1}`);
const PATTERNS = 8;

/** A fifth of the means are not zero. */
function makeMeans(rows: number, names: string[]): Workload['make'] {
  return (folder, scale) => {
    const random = new Random(1);
    const means = random.normals(rows * scale).map((draw) => (random.uniform() < 0.2 ? 2 * draw : 0));
    const errors = means.map(() => 0.7 + 0.8 * random.uniform());
    const estimates = means.map((mean, i) => mean + errors[i] * random.normal());
    writeColumns(join(folder, 'data.tsv'), { [names[0]]: estimates, [names[1]]: errors }, { digits: 6 });
    saveTruth(folder, means);
  };
}

/** Estimates have a mean squared error above 1 before they are shrunk. */
function checkError(file: string, column: string, most: number): Workload['check'] {
  return async (folder, out) => {
    const error = meanSquaredError(await readColumn(out, file, column), readTruth(folder));
    requireAtMost('The mean squared error', error, most);
  };
}

/** Writes `<name>_b.tsv` and `<name>_s.tsv`, and returns the first tissue's true effects. Each row follows one pattern. */
function writeEffects(folder: string, name: string, rows: number, size: number): Float64Array {
  const [shapes, random] = [new Random(1), new Random(1, name)];
  const patterns = Array.from({ length: PATTERNS }, (_, k) =>
    TISSUES.map(() => (k === 0 || shapes.uniform() < 0.25 ? 0.5 + shapes.uniform() : 0)),
  );
  const [b, s] = [0, 1].map(() => ({ rows, columns: TISSUES.length, data: new Float64Array(rows * TISSUES.length) }));
  const first = new Float64Array(rows).map((_, i) => {
    const [pattern, effect] = [patterns[i % 2 ? 0 : (i / 2) % PATTERNS], size * random.normal()];
    for (const [t, share] of pattern.entries()) {
      const error = (s.data[i * TISSUES.length + t] = 0.9 + 0.3 * random.uniform());
      b.data[i * TISSUES.length + t] = share * effect + error * random.normal();
    }
    return pattern[0] * effect;
  });
  const labels = { corner: 'id', ids: Array.from(first, (_, i) => `${name}${i}`), columnNames: TISSUES };
  writeMatrix(join(folder, `${name}_b.tsv`), labels, b, { digits: 5 });
  writeMatrix(join(folder, `${name}_s.tsv`), labels, s, { digits: 5 });
  return first;
}

function makeMashSets(random: number, strong: number): Workload['make'] {
  return (folder, scale) => {
    writeEffects(folder, 'random', random * scale, 1);
    saveTruth(folder, writeEffects(folder, 'strong', strong * scale, 3));
  };
}

const MEANS = {
  inputs: 'means',
  make: makeMeans(1_000_000, ['x', 's']),
  check: checkError('posterior.tsv', 'mean', 0.5),
};
const MATRIX = {
  inputs: 'matrix',
  make: (folder: string, scale: number): void => saveTruth(folder, writeEffects(folder, 'strong', 16_000 * scale, 3)),
};
const MASH =
  'shrink mash --Bhat random_b.tsv --Shat random_s.tsv --strong-Bhat strong_b.tsv --strong-Shat strong_s.tsv --npc 5 --ed-maxiter 10';
const checkMash = checkError('posterior_mean.tsv', TISSUES[0], 0.5);

function udWorkload(name: string, update: string): Workload {
  return {
    ...MATRIX,
    name,
    command: `shrink ud --dat strong_b.tsv --U-scaled none --n-unconstrained 10 --unconstrained-update ${update} --maxiter 100 --out {out}`,
    async check(_, out) {
      const logLikelihoods = await readColumn(out, 'progress.tsv', 'loglik');
      const gains = logLikelihoods.subarray(1).map((value, i) => value - logLikelihoods[i]);
      requireAtLeast('The least gain of an iteration', Math.min(...gains), -1e-4);
      requireAtLeast('The gain in log-likelihood', logLikelihoods[gains.length] - logLikelihoods[0], 1000);
    },
  };
}

export const shrinkageWorkloads: Workload[] = [
  {
    name: 'ash',
    make: makeMeans(200_000, ['betahat', 'sebetahat']),
    command: 'shrink ash --data data.tsv --out {out}',
    check: checkError('results.tsv', 'posterior_mean', 0.5),
  },
  { ...MEANS, name: 'ebnm', command: 'shrink ebnm --data data.tsv --prior-family point_normal --out {out}' },
  {
    ...MEANS,
    name: 'ebnm-scale-mixture',
    command: 'shrink ebnm --data data.tsv --prior-family normal_scale_mixture --out {out}',
  },
  {
    ...MATRIX,
    name: 'flash',
    command: 'shrink flash --data strong_b.tsv --Kmax 20 --backfit --out {out}',
    check: checkError('fitted.tsv', TISSUES[0], 0.5),
  },
  udWorkload('ud', 'ted'),
  udWorkload('ud-ed', 'ed'),
  { name: 'mash', make: makeMashSets(4000, 1000), command: `${MASH} --alpha 1 --out {out}`, check: checkMash },
  { name: 'mash-per-row', make: makeMashSets(600, 200), command: `${MASH} --alpha 0 --out {out}`, check: checkMash },
  {
    name: 'mash-posteriors',
    make(folder, scale) {
      makeMashSets(4000, 1000)(folder, 1);
      succeed(folder, `${MASH} --alpha 1 --out fit`);
      saveTruth(folder, writeEffects(folder, 'all', 30_000 * scale, 1));
    },
    command: 'shrink mash --Bhat all_b.tsv --Shat all_s.tsv --alpha 1 --g fit --fixg --V fit/V.tsv --out {out}',
    check: checkMash,
  },
];
