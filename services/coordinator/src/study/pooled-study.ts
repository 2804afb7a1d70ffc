import { symlinkSync } from 'node:fs';
import type { PooledStudyRequest, Study } from '@locusmesh/contracts';
import { badInput } from '@locusmesh/errors';
import { type Context, type Handler, inputsOf } from '@locusmesh/runtime';
import { type CheckedStudy, checkStudy } from './check-study';
import { runStudy } from './run-study';
import { matchingOf } from './matching';

function harmonised({ cohorts, meta }: PooledStudyRequest, study: Study, context: Context): Promise<string[]> {
  return context.map('Harmonising', meta.gwas, async (gwas, i) => {
    const task = await context.run('ingest sumstats', { gwas, ...matchingOf(study) });
    // Warnings call a file by its name, which would be the same for every cohort.
    const path = context.scratch(`cohorts/${cohorts[i]}.tsv`);
    symlinkSync(await task.file('sumstats.tsv'), path);
    return path;
  });
}

async function pool(request: PooledStudyRequest, study: CheckedStudy, context: Context): Promise<string> {
  const gwas = request.harmonise ? await harmonised(request, study, context) : request.meta.gwas;
  const task = await context.run('ingest meta', { ...request.meta, gwas });
  task.keepIn('meta');
  for (const warning of task.outputs.warnings) context.warn(warning);
  return task.file('sumstats.tsv');
}

/** `ingest meta`, and then `run` on its table. */
export const handler: Handler<'pooled-study'> = {
  async run(request, context) {
    const { cohorts, meta, harmonise } = request;
    const study = await checkStudy(request.study);
    if (harmonise && study.ldPanel === undefined)
      throw badInput('BAD_STUDY', 'Cohorts can be harmonised only to a panel, and the study has no ld_panel.');
    if (!cohorts.length)
      return {
        cohorts,
        study: { name: study.name, nVariants: 0, nRegionsFinemapped: 0, nCs: 0, nGenes: 0, dropped: {} },
      };
    if (cohorts.length !== meta.gwas.length) throw badInput('BAD_OPTION', 'Name one cohort for each file.');
    const gwas = { ...study.gwas, gwas: await pool(request, study, context) };
    const inputs = inputsOf<string>('Study', { ...request.study, gwas: undefined }).map(({ input }) => input);
    return { cohorts, study: await runStudy({ ...study, gwas }, [...meta.gwas, ...inputs], context) };
  },
};
