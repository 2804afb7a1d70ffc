import type { LdCovarianceRequest } from '@locusmesh/contracts';
import { badFile, plural, quote } from '@locusmesh/errors';
import { type Panel, openDosageFolder, openPanel } from '@locusmesh/formats/panel';
import { readPredictDb } from '@locusmesh/formats/predictdb';
import type { Handler } from '@locusmesh/runtime';
import { CovarianceTables } from './covariance-tables';
import { type LocatedGene, locateGenes } from './model-variants';
import { requireOneSource } from './one-source';

/** The most genotypes to hold at once, which as dosages take 256 MB. */
const BATCH_GENOTYPES = 1 << 25;
const FEW_FOUND = 0.5;

function openGenotypes(request: LdCovarianceRequest): Promise<Panel> {
  const { genotypes, ldPanel, inputFolder, delimiter } = request;
  requireOneSource(request, '--input_folder', inputFolder);
  return inputFolder === undefined ? openPanel({ ...genotypes, ldPanel }) : openDosageFolder(inputFolder, delimiter);
}

const rowsOf = ({ members }: LocatedGene): number[] => members.map(({ variant }) => variant).filter((i) => i >= 0);

/** Genes in the panel's order, so that each batch reads one stretch of it. */
function batchesOf(located: LocatedGene[], mostVariants: number): { genes: LocatedGene[]; rows: Set<number> }[] {
  const placed = located.map((gene) => ({ gene, rows: rowsOf(gene) })).filter(({ rows }) => rows.length);
  const batches: { genes: LocatedGene[]; rows: Set<number> }[] = [];
  for (const { gene, rows } of placed.sort((a, b) => a.rows[0] - b.rows[0])) {
    let batch = batches.at(-1);
    if (!batch || batch.rows.size >= mostVariants) batches.push((batch = { genes: [], rows: new Set() }));
    batch.genes.push(gene);
    for (const row of rows) batch.rows.add(row);
  }
  return batches;
}

async function refuseNoMatch(request: LdCovarianceRequest, panel: Panel, modelName = ''): Promise<never> {
  let example = '';
  await panel.scan(
    {},
    (site) => (example ||= `${quote(site.id)} (${site.chrom}:${site.pos} ${site.other}/${site.counted})`),
  );
  const advice = request.matchBy === 'any' ? 'check the genome build' : 'try --match_by any or --model_db_snp_key';
  const cause = `no variant is in ${panel.path} with the same alleles: the model has ${quote(modelName)}, and the panel ${example}; ${advice}.`;
  throw badFile('IDS_DIFFER', { path: request.weightDb }, cause);
}

export const handler: Handler<'ld covariance'> = {
  async run(request, context) {
    const panel = await openGenotypes(request);
    const nSamples = panel.sampleIds.length;
    if (nSamples < 2) throw badFile('TOO_FEW_SAMPLES', panel, 'a covariance needs two samples or more.');
    const { genes } = await readPredictDb(request.weightDb, { snpKey: request.modelDbSnpKey });
    const { variants, located } = await locateGenes(panel, genes, request.matchBy === 'any');
    const names = new Set(located.flatMap(({ members }) => members.map(({ name }) => name)));
    const batches = batchesOf(located, BATCH_GENOTYPES / nSamples);
    if (!batches.length) await refuseNoMatch(request, panel, [...names][0]);

    const tables = new CovarianceTables(request, variants, context);
    let done = 0;
    try {
      for (const batch of batches) {
        const rows = [...batch.rows];
        const genotypesOf = new Map(
          (await panel.genotypes(variants, rows)).map((genotypes, k) => [rows[k], genotypes]),
        );
        for (const gene of batch.genes) {
          tables.add(gene, genotypesOf);
          context.progress('Genes', ++done, located.length);
        }
      }
    } finally {
      tables.close();
    }
    const share = `${tables.found.size} of the model's ${plural(names.size, 'variant')} are in the panel`;
    if (tables.found.size < FEW_FOUND * names.size)
      context.warn(`Only ${share}; check the identifiers and the genome build.`);
    context.headline(`${plural(tables.genes, 'gene')}; ${share}.`);
    return { nSamples, nGenes: tables.genes, nModelVariants: names.size, nVariantsFound: tables.found.size };
  },
};
