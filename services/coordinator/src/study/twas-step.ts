import { openTable } from '@locusmesh/formats';
import type { StudyGene } from '@locusmesh/report/study';
import type { Context, TaskHandle } from '@locusmesh/runtime';
import type { CheckedStudy, Model } from './check-study';

/** The columns of a harmonised GWAS, under S-PrediXcan's flags. */
const HARMONISED_COLUMNS = {
  snpColumn: 'variant',
  chromosomeColumn: 'chrom',
  positionColumn: 'pos',
  effectAlleleColumn: 'effect_allele',
  nonEffectAlleleColumn: 'other_allele',
  zscoreColumn: 'z',
  betaColumn: 'beta',
};

/** A model with the path of its covariance, given or worked out. */
export type ModelWithCovariance = Model & { covariance: string };

export function withCovariances({ models, ldPanel }: CheckedStudy, context: Context): Promise<ModelWithCovariance[]> {
  return context.map('Preparing models', models, async (model) => {
    if (model.covariance !== undefined) return { ...model, covariance: model.covariance };
    const task = await context.run('ld covariance', {
      weightDb: model.path,
      ldPanel,
      matchBy: 'any',
      covarianceOutput: true,
    });
    task.keepIn(`covariance/${model.label}`);
    for (const warning of task.outputs.warnings) context.warn(`${model.label}: ${warning}`);
    return { ...model, covariance: await task.file('covariance.txt.gz') };
  });
}

async function readGenes(task: TaskHandle<'twas spredixcan'>, { context, type }: Model): Promise<StudyGene[]> {
  const table = await openTable(await task.file('results.csv'), { separator: ',' });
  const [id, name, z, p] = ['gene', 'gene_name', 'zscore', 'pvalue'].map((column) => table.requireColumn(column));
  const genes: StudyGene[] = [];
  await table.forEachRow((row) =>
    genes.push({ id: row.text(id), name: row.text(name), context, type, z: row.number(z), p: row.number(p) }),
  );
  return genes;
}

/** Step 4: S-PrediXcan for each model. Genes come by falling |z|, those without one last. */
export async function testGenes(
  models: ModelWithCovariance[],
  sumstats: string,
  context: Context,
): Promise<StudyGene[]> {
  const gwas = { ...HARMONISED_COLUMNS, gwasFile: sumstats, matchBy: 'any' } as const;
  const tasks = await context.map('Testing genes', models, ({ path, covariance }) =>
    context.run('twas spredixcan', { modelDbPath: [path], covariance: [covariance], gwas, outputFile: true }),
  );
  for (const [i, task] of tasks.entries()) {
    task.keepIn(`spredixcan/${models[i].label}`);
    for (const warning of task.outputs.warnings) context.warn(`${models[i].label}: ${warning}`);
  }
  const genes = await Promise.all(tasks.map((task, i) => readGenes(task, models[i])));
  const strength = ({ z }: StudyGene): number => (Number.isNaN(z) ? -1 : Math.abs(z));
  return genes.flat().sort((a, b) => strength(b) - strength(a));
}
