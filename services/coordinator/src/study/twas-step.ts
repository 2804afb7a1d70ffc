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
export type ModelWithCovariance = Model & { covariance: string; warnings: string[] };

/** Works out the covariances that were not given. */
export function withCovariances({ models, ldPanel }: CheckedStudy, context: Context): Promise<ModelWithCovariance[]> {
  const withCovariance = async (model: Model): Promise<ModelWithCovariance> => {
    if (model.covariance !== undefined) return { ...model, covariance: model.covariance, warnings: [] };
    const task = await context.run('ld covariance', {
      weightDb: model.path,
      ldPanel,
      matchBy: 'any',
      covarianceOutput: true,
    });
    task.keepIn(`covariance/${model.label}`);
    return { ...model, covariance: await task.file('covariance.txt.gz'), warnings: task.outputs.warnings };
  };
  return Promise.all(models.map(withCovariance));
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

/** Step 4: S-PrediXcan for each model. */
export function testGenes(
  models: ModelWithCovariance[],
  sumstats: string,
  context: Context,
): Promise<TaskHandle<'twas spredixcan'>[]> {
  const gwas = { ...HARMONISED_COLUMNS, gwasFile: sumstats, matchBy: 'any' } as const;
  const test = ({ path, covariance }: ModelWithCovariance): Promise<TaskHandle<'twas spredixcan'>> =>
    context.run('twas spredixcan', { modelDbPath: [path], covariance: [covariance], gwas, outputFile: true });
  return Promise.all(models.map(test));
}

/** Genes come by falling |z|, those without one last. */
export async function collectGenes(
  models: ModelWithCovariance[],
  tasks: TaskHandle<'twas spredixcan'>[],
  context: Context,
): Promise<StudyGene[]> {
  for (const { label, warnings } of models) for (const warning of warnings) context.warn(`${label}: ${warning}`);
  for (const [i, task] of tasks.entries()) {
    task.keepIn(`spredixcan/${models[i].label}`);
    for (const warning of task.outputs.warnings) context.warn(`${models[i].label}: ${warning}`);
  }
  const genes = await Promise.all(tasks.map((task, i) => readGenes(task, models[i])));
  const strength = ({ z }: StudyGene): number => (Number.isNaN(z) ? -1 : Math.abs(z));
  return genes.flat().sort((a, b) => strength(b) - strength(a));
}
