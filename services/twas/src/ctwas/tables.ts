import { effectName } from '@locusmesh/finemap/susie';
import { TableWriter, writeRows } from '@locusmesh/formats';
import type { Context } from '@locusmesh/runtime';
import { type EmStep, type GroupSummary, SNP, type Screening, groupName } from '@locusmesh/twas/ctwas';
import { setNames } from '../set-names';
import type { Analysis, FittedLocus, Locus } from './finemap';
import type { Gene } from './genes';

export function writeGeneScores(genes: Gene[], { gwas, context }: Analysis): void {
  const header = [
    'id',
    'gene',
    'type',
    'context',
    'group',
    'chrom',
    'p0',
    'p1',
    'n_weights',
    'z',
    'region',
    'n_regions',
  ];
  const rows = genes.map((gene) => {
    const { chrom, name } = gwas.reference.index.regions[gene.region];
    const trait = [gene.id, gene.gene, gene.type, gene.context, groupName(gene)];
    return [...trait, chrom, gene.p0, gene.p1, gene.weights.length, gene.z, name, gene.span[1] - gene.span[0] + 1];
  });
  writeRows(context.output('gene_z.tsv'), header, rows);
}

export function writeHarmonised(genes: Gene[], { gwas, context }: Analysis): void {
  const { ids } = gwas.reference;
  const scores = new TableWriter(context.output('harmonized_variants.tsv'), ['variant', 'z']);
  for (const variants of gwas.byRegion) for (const v of variants) scores.text(ids.id(v)).number(gwas.z[v]).endRow();
  scores.close();
  const rows = genes.flatMap(({ id, variants, weights }) => variants.map((v, k) => [id, ids.id(v), weights[k]]));
  writeRows(context.output('harmonized_weights.tsv'), ['id', 'variant', 'weight'], rows);
}

export function writeParameters(groups: GroupSummary[], trace: EmStep[], context: Context): void {
  const header = ['group', 'size', 'prior', 'prior_var', 'log_enrichment', 'log_enrichment_se', 'enrichment_p', 'pve'];
  const rows = groups.map(({ group, size, prior, priorVar, pve, propHeritability, ...enrichment }) => {
    const { logEnrichment, logEnrichmentSe, enrichmentP } = enrichment;
    return [group, size, prior, priorVar, logEnrichment, logEnrichmentSe, enrichmentP, pve, propHeritability];
  });
  writeRows(context.output('parameters.tsv'), [...header, 'prop_heritability'], rows);
  const steps = trace.flatMap(({ prior, variance, loglik }, step) =>
    groups.map(({ group }, k) => [step, group, prior[k], variance[k], loglik]),
  );
  writeRows(context.output('em.tsv'), ['iteration', 'group', 'prior', 'prior_var', 'loglik'], steps);
}

export function writeRegions(regions: (Locus & Screening)[], pSingleEffect: number[], context: Context): void {
  const header = [
    'region',
    'n_genes',
    'n_snps',
    'p_single_effect',
    'min_gene_p',
    'min_snp_p',
    'non_snp_pip',
    'selected',
  ];
  const rows = regions.map(({ name, genes, variants, minGeneP, minSnpP, nonSnpPip, selected }, i) => {
    return [name, genes.length, variants.length, pSingleEffect[i], minGeneP, minSnpP, nonSnpPip, selected];
  });
  writeRows(context.output('regions.tsv'), header, rows);
}

export function variableIds({ genes, variants }: Locus, { gwas }: Analysis): string[] {
  return [...genes.map(({ id }) => id), ...Array.from(variants, (v) => gwas.reference.ids.id(v))];
}

function writeVariables(writer: TableWriter, locus: FittedLocus, ids: string[], analysis: Analysis): void {
  const { genes, variants, pip, mean } = locus;
  const { priors, gwas, request } = analysis;
  const names = setNames(locus.sets);
  for (const [j, id] of ids.entries()) {
    const gene = j < genes.length ? genes[j] : undefined;
    writer
      .text(id)
      .cell(gene?.gene ?? id)
      .text(gene?.type ?? SNP)
      .text(gene?.context ?? SNP);
    writer
      .text(gene ? groupName(gene) : SNP)
      .text(locus.name)
      .number(gene?.z ?? gwas.z[variants[j - genes.length]]);
    writer.number(pip[j]).number(mean[j]).cell(names.get(j)).cell(names.has(j));
    const group = gene?.group ?? priors.prior.length - 1;
    if (request.options.includePrior) writer.number(priors.prior[group]).number(priors.variance[group]);
    writer.endRow();
  }
}

export function writeFits(loci: FittedLocus[], analysis: Analysis): void {
  const { context } = analysis;
  const { includePrior, includeSusieResult } = analysis.request.options;
  const header = ['id', 'gene', 'type', 'context', 'group', 'region', 'z', 'pip', 'posterior_mean', 'cs', 'in_cs'];
  const variables = new TableWriter(
    context.output('finemap.tsv'),
    includePrior ? [...header, 'prior', 'prior_var'] : header,
  );
  const sets = new TableWriter(context.output('credible_sets.tsv'), ['cs', 'id', 'alpha']);
  const effects = includeSusieResult && new TableWriter(context.output('alpha.tsv'), ['id', 'effect', 'alpha', 'mu']);
  for (const locus of loci) {
    const ids = variableIds(locus, analysis);
    writeVariables(variables, locus, ids, analysis);
    for (const { effect, members, alpha } of locus.sets) {
      for (const [k, j] of members.entries()) sets.row([`${locus.name}.${effectName(effect)}`, ids[j], alpha[k]]);
    }
    if (!effects) continue;
    for (const [j, id] of ids.entries()) {
      for (const [l, { alpha, mu }] of locus.effects.entries()) effects.row([id, l + 1, alpha[j], mu[j]]);
    }
  }
  for (const writer of [variables, sets, effects]) if (writer) writer.close();
}

export function writeMerged(loci: Locus[], context: Context): void {
  const rows = loci.map(({ name, span: [first, last] }) => [name, last - first + 1]);
  writeRows(context.output('merged_regions.tsv'), ['region', 'n_regions'], rows);
}
