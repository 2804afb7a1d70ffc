import { isLastingRefusal } from '@locusmesh/errors';
import { openTable } from '@locusmesh/formats';
import type { StudyGene } from '@locusmesh/report/study';
import type { Context, TaskHandle } from '@locusmesh/runtime';
import type { CheckedStudy } from './check-study';
import type { ModelWithCovariance } from './twas-step';

const keyOf = (gene: string, context: string, type: string): string => JSON.stringify([gene, context, type]);

async function readPips(task: TaskHandle<'twas ctwas'>): Promise<Map<string, number>> {
  const table = await openTable(await task.file('finemap.tsv'), { separator: '\t' });
  const names = ['gene', 'context', 'type', 'group', 'pip'];
  const [gene, context, type, group, pip] = names.map((name) => table.requireColumn(name));
  const pips = new Map<string, number>();
  await table.forEachRow((row) => {
    if (!row.equals(group, 'SNP')) pips.set(keyOf(row.text(gene), row.text(context), row.text(type)), row.number(pip));
  });
  return pips;
}

/** The task, or why cTWAS cannot run, or nothing if it is not wanted. */
type CtwasOutcome = TaskHandle<'twas ctwas'> | string | undefined;

/** Step 5 */
export async function runCtwas(
  { ctwas, gwas, ldPanel, regions }: CheckedStudy,
  models: ModelWithCovariance[],
  sumstats: string,
  context: Context,
): Promise<CtwasOutcome> {
  if (!ctwas.enabled || !models.length) return undefined;
  if (ldPanel === undefined || regions === undefined)
    return `The study has no ${ldPanel === undefined ? 'ld_panel' : 'regions'}; \`ctwas: false\` leaves the step out.`;
  const { matchBy = 'any', gwasN = gwas.n } = ctwas.options;
  try {
    return await context.run('twas ctwas', {
      gwas: sumstats,
      weights: models.map(({ context: tissue, type, path }) => ({ context: tissue, type, path })),
      weightCovariances: models.map(({ covariance }) => covariance),
      regions,
      ldPanel,
      options: { ...ctwas.options, matchBy, gwasN },
    });
  } catch (error) {
    if (isLastingRefusal(error)) return error.message;
    throw error;
  }
}

/** Gives a PIP to each gene of a region that cTWAS fine-mapped. If cTWAS could not run, a warning says why. */
export async function addCtwasPips(genes: StudyGene[], task: CtwasOutcome, context: Context): Promise<void> {
  if (task === undefined) return;
  if (typeof task === 'string') return context.warn(`cTWAS did not run. ${task}`);
  task.keepIn('ctwas');
  for (const warning of task.outputs.warnings) context.warn(`cTWAS: ${warning}`);
  const pips = await readPips(task);
  for (const gene of genes) gene.ctwasPip = pips.get(keyOf(gene.id, gene.context, gene.type));
}
