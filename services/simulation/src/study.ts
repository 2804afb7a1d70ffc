import { writeFileSync } from 'node:fs';
import { TableWriter } from '@locusmesh/formats';
import { BedWriter } from '@locusmesh/formats/panel';
import type { Handler } from '@locusmesh/runtime';
import {
  GWAS_SAMPLE_SIZE,
  type SimulatedGene,
  type SimulatedRegion,
  contextNames,
  gwasRowsOf,
  simulateRegions,
} from '@locusmesh/simulation/study';
import { ModelWriter, geneId, geneName } from './study-models';

/** p = 5e-8 */
const SIGNIFICANT_Z = 5.4513;
const BYSTANDER_Z = 4;
const GENE_BASES = 30_000;
const HEADERS = {
  'gwas.tsv.gz': ['SNP', 'CHR', 'BP', 'EA', 'NEA', 'EAF', 'BETA', 'SE', 'P', 'N'],
  'regions.tsv': ['chrom', 'start', 'stop', 'region_id'],
  'genes.tsv': ['gene_id', 'gene_name', 'gene_type', 'chrom', 'start', 'end'],
  'truth.tsv': ['id', 'gene', 'context', 'region', 'role', 'effect_z', 'marginal_z'],
};

type Tables = Record<keyof typeof HEADERS, TableWriter>;

function studyFile(contexts: string[]): string {
  const models = contexts.map((name) => `  - { path: ${name}.db, context: ${name}, covariance: ${name}.txt.gz }\n`);
  const inputs = 'name: simulated\ngwas: { path: gwas.tsv.gz }\nld_panel: panel\nregions: regions.tsv\n';
  return models.length ? `${inputs}models:\n${models.join('')}report: { gene_annotation: genes.tsv }\n` : inputs;
}

function roleOf(gene: SimulatedGene, { genes }: SimulatedRegion): string {
  if (gene.effect) return 'causal';
  if (genes.some(({ number, effect }) => number === gene.number && effect)) return 'other_context';
  return Math.abs(gene.z) > BYSTANDER_Z ? 'ld_only' : 'null';
}

function writeVariants(region: SimulatedRegion, seed: number, panel: BedWriter, tables: Tables): void {
  const { variants, genotypes, samples, name } = region;
  for (const [j, { id, pos, countedAllele, otherAllele, effect, z }] of variants.entries()) {
    const copies = genotypes.counts.subarray(j * samples, (j + 1) * samples);
    panel.add({ id, chrom: `${region.chrom}`, pos, counted: countedAllele, other: otherAllele }, copies);
    if (effect) tables['truth.tsv'].row([id, undefined, undefined, name, 'causal', effect, z]);
  }
  for (const { id, pos, effectAllele, otherAllele, frequency, beta, se, p } of gwasRowsOf(region, seed)) {
    tables['gwas.tsv.gz'].row([
      id,
      `chr${region.chrom}`,
      pos,
      effectAllele,
      otherAllele,
      frequency,
      beta,
      se,
      p,
      GWAS_SAMPLE_SIZE,
    ]);
  }
}

function writeGenes(region: SimulatedRegion, models: ModelWriter[], tables: Tables): void {
  for (const gene of region.genes) {
    const [id, model] = [geneId(gene), models[gene.context]];
    model.add(gene, region);
    tables['truth.tsv'].row([
      `${id}|${model.name}_expression`,
      id,
      model.name,
      region.name,
      roleOf(gene, region),
      gene.effect,
      gene.z,
    ]);
    if (gene.context === 0)
      tables['genes.tsv'].row([
        id,
        geneName(gene),
        'protein_coding',
        region.chrom,
        gene.start,
        gene.start + GENE_BASES,
      ]);
  }
}

export const handler: Handler<'simulate study'> = {
  async run(request, context) {
    const contexts = contextNames(request.genes ? request.contexts : 0);
    const people = Array.from({ length: request.samples }, (_, i) => `P${i + 1}`);
    const panel = new BedWriter((suffix) => context.output(`panel${suffix}`), people);
    const models = contexts.map((name) => new ModelWriter(name, context));
    const tables = Object.fromEntries(
      Object.entries(HEADERS).map(([name, header]) => [
        name,
        new TableWriter(context.output(name), header, { digits: 6 }),
      ]),
    ) as Tables;

    const counts = { nVariants: 0, nSignificantRegions: 0, nCausalVariants: 0, nCausalGenes: 0 };
    for (const region of simulateRegions(request)) {
      tables['regions.tsv'].row([region.chrom, region.start, region.stop, region.name]);
      writeVariants(region, request.seed, panel, tables);
      writeGenes(region, models, tables);
      counts.nVariants += region.variants.length;
      counts.nSignificantRegions += Number(region.variants.some(({ z }) => Math.abs(z) > SIGNIFICANT_Z));
      counts.nCausalVariants += region.variants.filter(({ effect }) => effect).length;
      counts.nCausalGenes += region.genes.filter(({ effect }) => effect).length;
      context.progress('Simulating', counts.nVariants, request.variants);
    }
    for (const writer of [panel, ...Object.values(tables), ...models]) await writer.close();
    writeFileSync(context.output('study.yaml'), studyFile(contexts));
    return counts;
  },
};
