import { writeFileSync } from 'node:fs';
import type { UdRequest } from '@locusmesh/contracts';
import { badInput, plural } from '@locusmesh/errors';
import { type Labels, positionsOf, readMatrix, writeMatrix, writeRows } from '@locusmesh/formats';
import { isMatrixList, readConditionMatrix, readMatrixList, writeMatrixList } from '@locusmesh/formats/matrix-list';
import { covarianceHeatMaps } from '@locusmesh/report/heat-maps';
import type { Context, Handler } from '@locusmesh/runtime';
import { type NamedMatrix, type UdFit, type UdInput, ud } from '@locusmesh/shrinkage/ud';
import { UD_FORMAT_VERSION, readUdFit, writeUdFit } from './saved-fit';
import { conditionsOf, readTableOrNumber, requireOneForm, writeConditionMatrix } from './tables';

async function readErrors(path: string | undefined, rows: Labels, conditions: Labels): Promise<UdInput> {
  if (!path) return {};
  if (!(await isMatrixList(path))) return { v: await readConditionMatrix(path, conditions) };
  const list = await readMatrixList(path, conditions);
  const positions = positionsOf(rows, { path, ids: list.map(({ name }) => name) });
  return { rowV: Array.from(positions, (at) => list[at].matrix) };
}

async function readStart(request: UdRequest, conditions: Labels): Promise<UdInput> {
  const listAt = async (path?: string): Promise<NamedMatrix[] | undefined> =>
    path ? readMatrixList(path, conditions) : undefined;
  requireOneForm('--U-scaled', request.uScaled, request.uScaledPreset);
  return {
    uScaled: request.uScaledPreset ? [] : await listAt(request.uScaled),
    uRank1: await listAt(request.uRank1),
    uUnconstrained: await listAt(request.uUnconstrained),
    nRank1: request.nRank1,
    nUnconstrained: request.nUnconstrained,
    start: request.fit ? await readUdFit(request.fit, conditions) : undefined,
  };
}

function* rowCovariances(fit: UdFit, ids: string[]): Generator<NamedMatrix> {
  for (const [row, name] of ids.entries()) yield { name, matrix: fit.rowV(row) };
}

function writeResults(fit: UdFit, ids: string[], conditions: string[], context: Context): void {
  writeUdFit(fit.components, conditions, context);
  if (fit.v) writeConditionMatrix(context.output('V.tsv'), conditions, fit.v);
  const columnNames = fit.components.map(({ name }) => name);
  writeMatrix(context.output('responsibilities.tsv'), { corner: 'id', ids, columnNames }, fit.responsibilities);
  writeRows(
    context.output('progress.tsv'),
    ['iter', 'loglik', 'loglik_penalized', 'delta_w', 'delta_u', 'delta_v'],
    fit.progress.map((step, i) => [i + 1, step.loglik, step.loglikPenalized, step.deltaW, step.deltaU, step.deltaV]),
    { digits: 12 },
  );
  writeFileSync(context.output('covariances.svg'), covarianceHeatMaps(conditions, fit.components));
}

export const handler: Handler<'shrink ud'> = {
  async run(request, context) {
    const { dat, bhat, options } = request;
    const path = dat ?? bhat;
    if (!path || (dat && bhat)) throw badInput('MISSING_OPTION', 'Give either --dat, or --Bhat with its --Shat.');
    const rows = await readMatrix(path);
    const conditions = conditionsOf(rows);
    const fit = ud({
      ...options,
      ...(dat ? { dat: rows.matrix } : { bhat: rows.matrix }),
      shat: await readTableOrNumber({ rows, conditions }, '--Shat', request.shat, request.shatValue),
      ...(await readErrors(request.v, rows, conditions)),
      ...(await readStart(request, conditions)),
      ids: rows.ids,
      conditions: conditions.ids,
      onIteration: (iteration) => context.progress('Fitting', iteration, options.maxiter),
    });
    for (const warning of fit.warnings) context.warn(warning);
    writeResults(fit, rows.ids, conditions.ids, context);
    if (request.outputV && !fit.v)
      writeMatrixList(context.output('V.tsv'), 'id', conditions.ids, rowCovariances(fit, rows.ids));
    const { components, loglik, loglikPenalized, progress } = fit;
    const passes = plural(progress.length, 'iteration');
    context.headline(`${plural(components.length, 'component')}; log-likelihood ${loglik.toFixed(2)} after ${passes}.`);
    return {
      formatVersion: UD_FORMAT_VERSION,
      n: rows.ids.length,
      m: conditions.ids.length,
      k: components.length,
      commonV: fit.v !== undefined,
      components: components.map(({ name }) => name),
      weights: components.map(({ weight }) => weight),
      iterations: progress.length,
      loglik,
      loglikPenalized,
    };
  },
};
