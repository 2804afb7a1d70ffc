import type { MashRequest } from '@locusmesh/contracts';
import { badFile, badInput, quote } from '@locusmesh/errors';
import { type Labels, readMatrix, forEachLine, requireLegible, unquoted } from '@locusmesh/formats';
import { sum } from '@locusmesh/math';
import type { Context, Handler } from '@locusmesh/runtime';
import { type MashInput, mash } from '@locusmesh/shrinkage/mash';
import { inConditionOrder, readMatrixFor, readTableOrNumber, requireOneForm } from '../ud/tables';
import { readConditions } from './blocks';
import { significantRows, writeEffectTables } from './effect-tables';
import { type Model, readModel } from './model';
import { type Outcome, reportOutcome } from './outcome';
import { streamPosteriors } from './streamed';

/** The places among `rows` of the ids that a file lists. A first line `id` is a header. */
async function readSubset(path: string, rows: Labels): Promise<number[]> {
  const places = new Map(rows.ids.map((id, i) => [id, i]));
  const subset: number[] = [];
  await forEachLine(path, (text, line) => {
    const id = places.has(text) ? text : unquoted(text.replace(/[,;]{1,100}$/, '')).trim();
    const place = places.get(id);
    if (place !== undefined) subset.push(place);
    else if (!id.startsWith('#') && (subset.length || !/^id$/i.test(id)))
      throw badFile(
        'IDS_DIFFER',
        { path, line },
        `${quote(requireLegible(id, { path, line }))} is no row of ${rows.path}.`,
      );
  });
  return subset;
}

async function readStrong(
  request: MashRequest,
  conditions: Labels,
): Promise<(Labels & MashInput['strong']) | undefined> {
  if (!request.strongBhat) return undefined;
  const rows = await readMatrix(request.strongBhat);
  const shat = await readTableOrNumber(
    { rows, conditions },
    '--strong-Shat',
    request.strongShat,
    request.strongShatValue,
  );
  return { path: rows.path, ids: rows.ids, bhat: inConditionOrder(rows, conditions), shat };
}

async function fitInMemory(request: MashRequest, conditions: Labels, model: Model, context: Context): Promise<Outcome> {
  const { options, pval, subset } = request;
  const rows = await readMatrix(request.bhat);
  const strong = await readStrong(request, conditions);
  const fit = mash({
    ...options,
    ...model,
    ids: rows.ids,
    bhat: rows.matrix,
    shat: await readTableOrNumber({ rows, conditions }, '--Shat', request.shat, request.shatValue),
    pval: pval ? await readMatrixFor(rows, conditions, pval) : undefined,
    df: await readTableOrNumber({ rows, conditions }, '--df', request.df, request.dfValue),
    strong,
    subset: subset ? await readSubset(subset, strong ?? rows) : undefined,
    onProgress: (stage, done, total) => context.progress(stage, done, total),
  });
  for (const warning of fit.warnings) context.warn(warning);
  const layout = {
    ids: (strong ?? rows).ids,
    columns: model.reported,
    outputLfdr: options.outputLfdr,
    hasHeader: true,
  };
  writeEffectTables(fit, { ...layout, output: (name) => context.output(name) });
  const { prior, v, sharing, loglik, nSubset } = fit;
  const strongLoglik = strong && sum(fit.effects.loglik);
  return { n: rows.ids.length, prior, v, sharing, loglik, strongLoglik, nSubset, nSignificant: significantRows(fit) };
}

export const handler: Handler<'shrink mash'> = {
  async run(request, context) {
    const { options, strongBhat } = request;
    requireOneForm('--Shat', request.shat, request.shatValue);
    requireOneForm('--df', request.df, request.dfValue);
    if (!strongBhat && (request.strongShat ?? request.strongShatValue)) {
      throw badInput('MISSING_OPTION', '--strong-Shat needs --strong-Bhat.');
    }
    const conditions = await readConditions(request.bhat);
    const model = await readModel(request, conditions);
    const { g } = model;
    if (g && !model.v && !options.estimateV)
      context.note('--g does not bring its V: the errors are taken as independent.');
    const outcome =
      g && options.fixg && !strongBhat && !options.estimateV
        ? await streamPosteriors(request, conditions, { ...model, g }, context)
        : await fitInMemory(request, conditions, model, context);
    return reportOutcome(outcome, model, options, context);
  },
};
