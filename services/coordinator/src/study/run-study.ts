import { writeFileSync } from 'node:fs';
import {
  type Provenance,
  type RunStudyRequest,
  type RunStudyResponse,
  type Study,
  VERSION,
} from '@locusmesh/contracts';
import { badInput } from '@locusmesh/errors';
import { type StudyResults, studyReport } from '@locusmesh/report/study';
import { type Context, type Handler, type Plain, inputsOf, mapInputs, methodOf, summaryOf } from '@locusmesh/runtime';
import { ahead } from './ahead';
import { readAssociations } from './associations';
import { type CheckedStudy, checkStudy } from './check-study';
import { addCtwasPips, runCtwas } from './ctwas-step';
import { exploreLoci } from './explore-loci';
import { finemapLoci } from './finemap-step';
import { headlinesOf } from './headlines';
import { readStudyFile } from './study-file';
import { optionsOf } from './study-keys';
import { writeStudyTables } from './study-tables';
import { collectGenes, testGenes, withCovariances } from './twas-step';

async function studyOf({ studyFile, study }: RunStudyRequest, context: Context): Promise<Study> {
  if (study && studyFile === undefined) return study;
  if (study || studyFile === undefined)
    throw badInput('MISSING_OPTION', 'Give one study: `locusmesh run study.yaml --out DIR`.');
  const written = (await readStudyFile(studyFile)) as unknown as Plain;
  return mapInputs<string>('Study', written, (path) => context.linked(studyFile, path)) as unknown as Study;
}

function provenanceOf(inputs: string[], study: CheckedStudy, context: Context): Provenance {
  const files = inputs.flatMap((input) => context.fingerprint(input));
  return {
    version: VERSION,
    methods: Object.fromEntries(context.commandsRun().map((command) => [command, methodOf(command).version])),
    options: optionsOf(study),
    inputs: Object.fromEntries(files.map(({ name, digest }) => [name, digest])),
  };
}

/** `inputs` are those that the provenance lists. */
export async function runStudy(study: CheckedStudy, inputs: string[], context: Context): Promise<RunStudyResponse> {
  if (study.ldPanel === undefined && !study.models.length)
    context.warn('The study has neither an ld_panel nor models, so the GWAS is only checked.');

  const harmonising = ahead(context, () => context.run('ingest sumstats', { ...study.gwas, ldPanel: study.ldPanel }));
  const models = ahead(context, () => withCovariances(study, context));
  const harmonised = await harmonising();
  harmonised.keepIn('sumstats');
  for (const warning of harmonised.outputs.warnings) context.warn(warning);
  const { nKept: variantCount } = harmonised.response;
  const dropped = summaryOf('DroppedRows', { ...harmonised.response.dropped }) as Record<string, number>;
  const sumstats = await harmonised.file('sumstats.tsv');

  // cTWAS begins with long work for one thread, so it goes first, and the regions fill the others.
  const ctwas = ahead(context, async () => runCtwas(study, await models(), sumstats, context));
  const geneTests = ahead(context, async () => testGenes(await models(), sumstats, context));
  const { pThreshold } = study.finemap;
  const { all: associations, hits } = await readAssociations(sumstats, pThreshold, context);
  const loci = await finemapLoci(study, sumstats, hits, context);
  if (study.models.length) context.progress('Testing genes', 0);
  const genes = await collectGenes(await models(), await geneTests(), context);
  const explored = await exploreLoci(study, { loci, genes }, sumstats, context);
  if (study.ctwas.enabled && study.models.length) context.progress('Running cTWAS', 0);
  await addCtwasPips(genes, await ctwas(), context);

  const { name } = study;
  const results: StudyResults = {
    name,
    variantCount,
    dropped,
    pThreshold,
    associations,
    loci,
    genes,
    warnings: context.warnings(),
  };
  writeStudyTables(results, context);
  const provenance = provenanceOf(inputs, study, context);
  writeFileSync(context.output('report.html'), studyReport({ ...results, loci: explored }, provenance));
  for (const headline of headlinesOf(results)) context.headline(headline);
  return {
    name,
    nVariants: variantCount,
    nRegionsFinemapped: loci.length,
    nCs: loci.reduce((count, { sets }) => count + sets.length, 0),
    nGenes: genes.length,
    dropped,
    provenance,
  };
}

export const handler: Handler<'run'> = {
  async linkedFiles({ studyFile }) {
    if (studyFile === undefined) return {};
    const inputs = inputsOf<string>('Study', (await readStudyFile(studyFile)) as unknown as Plain);
    return { [studyFile]: inputs.map(({ input, field }) => ({ path: input, suffixes: field.suffixes })) };
  },

  async run(request, context) {
    const study = await checkStudy(await studyOf(request, context));
    const inputs = inputsOf<string>('RunStudyRequest', { ...request }).map(({ input }) => input);
    return runStudy(study, inputs, context);
  },
};
