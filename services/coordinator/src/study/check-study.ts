import { basename } from 'node:path';
import type { Study, StudyCtwas, StudyFinemap, StudyModel } from '@locusmesh/contracts';
import { badInput, quote } from '@locusmesh/errors';
import { openTable } from '@locusmesh/formats';
import { readLoci } from '@locusmesh/formats/loci';
import { openPanel } from '@locusmesh/formats/panel';
import { readPredictDb } from '@locusmesh/formats/predictdb';
import type { Locus } from '@locusmesh/genetics/windows';
import { resolveRequest } from '@locusmesh/runtime';
import { type Annotations, readAnnotations } from './annotations';

export interface Model extends StudyModel {
  context: string;
  /** Names its folders of outputs. */
  label: string;
}

/** A study whose parts fit together and whose inputs open. */
export interface CheckedStudy extends Study {
  finemap: StudyFinemap;
  ctwas: StudyCtwas;
  models: Model[];
  loci?: Locus[];
  annotations: Annotations;
}

const FOLDER_NAME = /^[^./\\\p{Cc}][^/\\\p{Cc}]{0,99}$/u;

function nameModels(models: StudyModel[]): Model[] {
  const labels = new Set<string>();
  return models.map((model) => {
    const context = model.context ?? basename(model.path).replace(/\.db$/i, '');
    const label = model.type === 'expression' ? context : `${context}_${model.type}`;
    if (!FOLDER_NAME.test(label))
      throw badInput(
        'BAD_STUDY',
        `The context ${quote(label)} cannot name a folder; leave out slashes and a leading full stop.`,
      );
    if (labels.has(label))
      throw badInput('BAD_STUDY', `Two models have the context ${quote(context)}; give each its own.`);
    labels.add(label);
    return { ...model, context, label };
  });
}

function withFinemapDefaults(given: StudyFinemap | undefined): StudyFinemap {
  const finemap = resolveRequest('StudyFinemap', { ...given });
  const method = finemap.method as string;
  return resolveRequest('StudyFinemap', {
    ...finemap,
    [method]: finemap[method] ?? {},
  }) as unknown as StudyFinemap;
}

/** Opens every input, so that a mistake in the last of them does not cost the work on the first. */
export async function checkStudy(study: Study): Promise<CheckedStudy> {
  const models = nameModels(study.models);
  if (study.gwas.ldPanel !== undefined)
    throw badInput('BAD_STUDY', "The panel is the study's ld_panel, not its GWAS's.");
  if (study.ldPanel !== undefined) await openPanel(study.ldPanel);
  for (const { path, covariance, context } of models) {
    await readPredictDb(path);
    if (covariance !== undefined) await (await openTable(covariance)).close();
    else if (study.ldPanel === undefined) {
      throw badInput(
        'BAD_STUDY',
        `The model for ${quote(context)} has no covariance, and there is no ld_panel to work it out from; give one of them.`,
      );
    }
  }
  const loci = study.regions === undefined ? undefined : await readLoci(study.regions);
  const ctwas = resolveRequest('StudyCtwas', { ...study.ctwas }) as unknown as StudyCtwas;
  const annotations = await readAnnotations(study.report);
  return { ...study, models, loci, ctwas, annotations, finemap: withFinemapDefaults(study.finemap) };
}
