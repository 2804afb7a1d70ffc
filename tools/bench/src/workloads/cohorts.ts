// Workloads on genotypes and QTL results.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TableWriter, writeRows } from '@locusmesh/formats';
import { MISSING_CALL } from '@locusmesh/genetics/genotypes';
import { Random, twoSidedP } from '@locusmesh/math';
import { readTsv } from '@locusmesh/testing';
import { largestDifference, mean, readColumn, readTruth, saveTruth } from '../numbers';
import { type Workload, requireAtLeast, requireAtMost } from '../workload';
import { SPACING, correlation, drawGenotypes, drawTrait, writeBed } from './genotypes';

const readSingles = (path: string): Float32Array => new Float32Array(new Uint8Array(readFileSync(path)).buffer);
const CHECKED_PAIRS = 200;

function withMeanForMissing(copies: Uint8Array): Float64Array {
  const average = mean(copies.filter((call) => call !== MISSING_CALL));
  return Float64Array.from(copies, (call) => (call === MISSING_CALL ? average : call));
}

const ld: Workload = {
  name: 'ld',
  make(folder, scale) {
    const random = new Random(1);
    const genotypes = drawGenotypes(random, Math.round(5000 * Math.sqrt(scale)), 10_000);
    for (const copies of genotypes)
      for (let gap = 0; gap < 50; gap++) copies[Math.floor(random.uniform() * copies.length)] = MISSING_CALL;
    writeBed(folder, genotypes);
    const first = genotypes.slice(0, CHECKED_PAIRS).map(withMeanForMissing);
    saveTruth(
      folder,
      first.map((dosages) => correlation(first[0], dosages)),
    );
  },
  command: 'ld matrix --bfile panel --format bin --out {out}',
  check(folder, out) {
    const row = readSingles(join(out, 'ld.bin')).subarray(0, CHECKED_PAIRS);
    requireAtMost('The largest error in r', largestDifference(row, readTruth(folder)), 1e-6);
  },
  peer: {
    name: 'PLINK 1.9',
    probe: ['plink1.9', '--version'],
    command: (out) => [
      ...'plink1.9 --bfile panel --keep-allele-order --r square bin4 --threads 1 --out'.split(' '),
      join(out, 'plink'),
    ],
    compare(ours, theirs) {
      // PLINK leaves out the samples with a missing call, where we give them the mean.
      const difference = largestDifference(
        readSingles(join(ours, 'ld.bin')),
        readSingles(join(theirs, 'plink.ld.bin')),
      );
      requireAtMost('The largest difference in r', difference, 0.02);
    },
  },
};

const TISSUES = ['Liver', 'Lung', 'Thyroid'];
const QTL_COLUMNS = 'gene_id variant_id tss_distance ma_samples ma_count maf pval_nominal slope slope_se'.split(' ');
const [GENE_VARIANTS, LEAD_VARIANT] = [7500, 1234];

const qtlToMash: Workload = {
  name: 'qtl-to-mash',
  make(folder, scale) {
    const names = TISSUES.map((tissue) => `${tissue}.allpairs.txt.gz`);
    writeFileSync(join(folder, 'study.list'), names.join('\n'));
    for (const name of names) {
      const [random, writer] = [new Random(1, name), new TableWriter(join(folder, name), QTL_COLUMNS, { digits: 6 })];
      for (let gene = 0; gene < 140 * scale; gene++) {
        for (let j = 0; j < GENE_VARIANTS; j++) {
          const [z, se] = [random.normal() + 10 * Number(j === LEAD_VARIANT), 0.05 + 0.1 * random.uniform()];
          writer.row([`gene${gene}`, `chr1_${gene * 100_000 + j}_A_G_b38`, j, 90, 100, 0.1, twoSidedP(z), z * se, se]);
        }
      }
      writer.close();
    }
  },
  command: 'ingest qtl --data-list study.list --common-suffix .allpairs.txt --out {out}',
  check(_, out) {
    const isLead = readTsv(out, 'strong_z.tsv').map(({ id }) => Number(id.endsWith(`${LEAD_VARIANT}_A_G`)));
    requireAtLeast('The share of strong pairs that are the planted ones', mean(isLead), 1);
  },
};

const REGION = { variants: 150, genes: 6 };
/** One gene in this many has an effect. */
const CAUSAL_EVERY = 40;

const ctwasIndividual: Workload = {
  name: 'ctwas-individual',
  make(folder, scale) {
    const [random, regions] = [new Random(1), 40 * scale];
    const genotypes = drawGenotypes(random, regions * REGION.variants, 3000);
    const genes = Array.from({ length: regions * REGION.genes }, (_, g) => {
      const first = (g * REGION.variants) / REGION.genes;
      const [a, b, c] = [first, first + 10, first + 20].map((j) => genotypes[j]);
      const places = ['1', `gene${g}`, SPACING * (first + 1), SPACING * (first + 21)];
      return { places, expression: Float64Array.from(a, (copies, i) => 0.3 * copies - 0.3 * b[i] + 0.2 * c[i]) };
    });
    const causes = genes.filter((_, g) => g % CAUSAL_EVERY === 0).map(({ expression }) => expression);
    const trait = drawTrait(random, causes, 0.2);
    const length = SPACING * REGION.variants;
    const bounds = Array.from({ length: regions }, (_, r) => ['1', r * length + 1, (r + 1) * length + 1]);
    writeBed(folder, genotypes);
    writeRows(join(folder, 'regions.bed'), ['chr', 'start', 'stop'], bounds);
    writeRows(
      join(folder, 'panel.exprvar'),
      ['chrom', 'id', 'p0', 'p1'],
      genes.map(({ places }) => places),
    );
    writeRows(
      join(folder, 'panel.expr'),
      [],
      Array.from(trait, (_, i) => genes.map(({ expression }) => expression[i])),
    );
    writeFileSync(join(folder, 'phenotype.txt'), trait.join('\n'));
  },
  command:
    'twas ctwas-individual --pgen panel.bed --expr panel.expr --phenotype phenotype.txt --ld-regions-custom regions.bed --prob-single 0.5 --out {out}',
  check(_, out) {
    const causal = readTsv(out, 'finemap.tsv').filter(({ id }) => Number(id.split('gene')[1]) % CAUSAL_EVERY === 0);
    requireAtLeast('The mean PIP of causal genes', mean(causal.map(({ pip }) => Number(pip))), 0.8);
  },
};

const SCENARIOS = 40;

function makeSimulation(folder: string, scale: number): void {
  writeBed(folder, drawGenotypes(new Random(1), 1000, 500));
  const scenarios = Array.from({ length: SCENARIOS * scale }, (_, i) => [
    i + 1,
    100_000,
    500,
    1,
    0.1,
    i % 2 ? 0.001 : 0,
    'enet',
  ]);
  writeRows(join(folder, 'sim.params'), [], scenarios);
}

const twasSim: Workload = {
  name: 'twas-sim',
  make: (folder, scale) => writeBed(folder, drawGenotypes(new Random(1), Math.round(1000 * Math.sqrt(scale)), 500)),
  command:
    'simulate twas panel --ngwas 100000 --nqtl 500 --ncausal 1 --eqtl-h2 0.1 --h2ge 0.001 --seed 1 --output {out}/sim',
  async check(_, out) {
    const [z] = await readColumn(out, 'sim.summary.tsv', 'twas.z');
    requireAtLeast("The causal gene's |z|", Math.abs(z), 4);
  },
};

const twasSimBatch: Workload = {
  name: 'twas-sim-batch',
  make: makeSimulation,
  command: 'simulate twas panel --fast-gwas-sim --params sim.params --seed 1 --output {out}/sim',
  async check(_, out) {
    const squares = await readColumn(out, 'sim.power.tsv', 'mean.twas.chi2');
    const meanOf = (parity: number): number => mean(squares.filter((square, i) => i % 2 === parity && square >= 0));
    requireAtMost('The mean χ² of genes without an effect', meanOf(0), 2.5);
    requireAtLeast('The mean χ² of genes with one', meanOf(1), 30);
  },
};

export const cohortWorkloads = [ld, qtlToMash, ctwasIndividual, twasSim, twasSimBatch];
