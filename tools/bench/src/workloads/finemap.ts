import { join } from 'node:path';
import { TableWriter, writeColumns, writeNpy, writeRows } from '@locusmesh/formats';
import { Genotypes } from '@locusmesh/genetics/genotypes';
import { correlate } from '@locusmesh/genetics/ld';
import { type Matrix, Random } from '@locusmesh/math';
import { readTsv } from '@locusmesh/testing';
import { largestDifference, readColumn, readTruth, saveTruth } from '../numbers';
import { type Peer, type Workload, requireAtLeast, requireAtMost } from '../workload';
import { correlation, drawGenotypes, drawTrait, sampleNames, variantName } from './genotypes';

const PEOPLE = 4000;

/** A locus with this many effects, evenly spread. */
function drawLocus(folder: string, variants: number, samples: number, effects: number): [Uint8Array[], Float64Array] {
  const random = new Random(1);
  const genotypes = drawGenotypes(random, Math.round(variants), samples);
  const causal = Array.from({ length: effects }, (_, l) => Math.floor(((l + 0.5) * variants) / effects));
  saveTruth(folder, causal);
  const causes = causal.map((j) => genotypes[j]);
  return [genotypes, drawTrait(random, causes, 12 / Math.sqrt(samples))];
}

function summarise([genotypes, trait]: [Uint8Array[], Float64Array]): { z: number[]; ld: Matrix<Float32Array> } {
  const packed = genotypes.map((copies) => {
    const variant = new Genotypes(copies.length);
    copies.forEach((call, i) => variant.setCall(i, call));
    return variant;
  });
  const ld = { rows: packed.length, columns: packed.length, data: new Float32Array(packed.length ** 2) };
  correlate(packed, ld.data);
  const scoreOf = (r: number): number => r * Math.sqrt((trait.length - 2) / (1 - r * r));
  return { z: genotypes.map((copies) => scoreOf(correlation(copies, trait))), ld };
}

function checkSets(folder: string, out: string): void {
  const members = new Set(readTsv(out, 'credible_sets.tsv').map(({ variant }) => variant));
  const causal = readTruth(folder);
  const found = causal.filter((j) => members.has(variantName(j))).length;
  requireAtLeast('The count of causal variants in credible sets', found, causal.length - 1);
}

function susieR(fit: string): Peer {
  const pipsOf = (out: string): number[] => readTsv(out, 'variants.tsv').map(({ pip }) => Number(pip));
  const write =
    'write.table(data.frame(pip = fit$pip), file.path(commandArgs(TRUE), "variants.tsv"), row.names = FALSE, quote = FALSE)';
  return {
    name: 'susieR',
    probe: ['Rscript', '-e', 'library(susieR); library(data.table)'],
    command: (out) => ['Rscript', '-e', `${fit}; ${write}`, out],
    compare: (ours, theirs) =>
      requireAtMost('The largest difference in PIP', largestDifference(pipsOf(ours), pipsOf(theirs)), 1e-3),
  };
}

const susieRss: Workload = {
  name: 'susie-rss',
  make(folder, scale) {
    const { z, ld } = summarise(drawLocus(folder, 5000 * Math.sqrt(scale), PEOPLE, 6));
    writeColumns(join(folder, 'z.tsv'), { variant: z.map((_, j) => variantName(j)), z });
    writeNpy(join(folder, 'ld.npy'), ld);
  },
  command: `finemap susie-rss --z z.tsv --ld ld.npy --n ${PEOPLE} --out {out}`,
  check: checkSets,
  peer: susieR(
    [
      'z <- read.delim("z.tsv")$z; npy <- file("ld.npy", "rb"); header <- readBin(npy, "raw", 128)',
      'R <- matrix(readBin(npy, "numeric", length(z)^2, size = 4), length(z))',
      `fit <- susieR::susie_rss(z, R, n = ${PEOPLE})`,
    ].join('; '),
  ),
};

const susie: Workload = {
  name: 'susie',
  make(folder, scale) {
    const [genotypes, y] = drawLocus(folder, 5000 * scale, PEOPLE / 2, 8);
    const id = sampleNames(y.length);
    writeColumns(join(folder, 'X.tsv'), [
      ['id', id],
      ...genotypes.map((copies, j): [string, Uint8Array] => [variantName(j), copies]),
    ]);
    writeColumns(join(folder, 'y.tsv'), { id, y });
  },
  command: 'finemap susie --X X.tsv --y y.tsv --out {out}',
  check: checkSets,
  peer: susieR('X <- 1 * as.matrix(data.table::fread("X.tsv")[, -1]); fit <- susieR::susie(X, read.delim("y.tsv")$y)'),
};

const beatrice: Workload = {
  name: 'beatrice',
  make(folder, scale) {
    const { z, ld } = summarise(drawLocus(folder, 1000 * Math.sqrt(scale), PEOPLE, 3));
    const rows = z.map((_, j) => [...ld.data.subarray(j * z.length, (j + 1) * z.length)]);
    writeRows(join(folder, 'locus.ld'), [], rows, { separator: ' ', digits: 6 });
    const scores = z.map((score, j) => [variantName(j), score]);
    writeRows(join(folder, 'locus.z'), [], scores, { separator: ' ' });
  },
  command: `finemap beatrice --z locus.z --LD locus.ld --N ${PEOPLE} --plot_loss=false --target {out}`,
  check: checkSets,
};

const LOCUS_VARIANTS = 100;
const WEIGHTS = [2, 1.2, 0.7, -1, ...Array<number>(8).fill(0)];

const qtlbhm: Workload = {
  name: 'qtlbhm',
  make(folder, scale) {
    const random = new Random(1);
    const [tests, intervals] = ['tests.txt.gz', 'marks.bed.gz'].map((name) => new TableWriter(join(folder, name), []));
    for (let locus = 0; locus < 400 * scale; locus++) {
      const positions = Array.from({ length: LOCUS_VARIANTS }, (_, j) => 1 + locus * LOCUS_VARIANTS + j);
      // The largest of the log weights plus Gumbel noise is a draw by those weights.
      const claims = positions.map((pos) =>
        WEIGHTS.reduce(
          (claim, weight, mark) => {
            if (random.uniform() > 0.04) return claim;
            intervals.row(['chr1', pos, pos + 1, `mark${String.fromCharCode(65 + mark)}`]);
            return claim + weight;
          },
          -Math.log(-Math.log(random.uniform())),
        ),
      );
      const causal = locus % 2 ? claims.indexOf(Math.max(...claims)) : -1;
      for (const [j, pos] of positions.entries())
        tests.row([`gene${locus}`, `chr1.${pos}`, 0.08 * random.normal() + 0.6 * Number(j === causal), 0.08]);
    }
    for (const writer of [tests, intervals]) writer.close();
  },
  command: 'finemap qtlbhm --prior_qtl 0.5 --output_prefix {out}/results tests.txt.gz marks.bed.gz',
  async check(_, out) {
    const [strongest] = await readColumn(out, 'results_annotations.txt', 'Weight');
    requireAtMost("The error in the strongest annotation's weight", Math.abs(strongest - WEIGHTS[0]), 0.5);
  },
};

export const finemapWorkloads = [susieRss, susie, beatrice, qtlbhm];
