import { readFileSync } from 'node:fs';
import type { MashBlockRequest, MashBlockResponse } from '@locusmesh/contracts';
import { readNpy } from '@locusmesh/formats';
import type { Context, Handler } from '@locusmesh/runtime';
import { mash } from '@locusmesh/shrinkage/mash';
import { significantRows, writeEffectTables } from './effect-tables';
import { modelFromJson } from './model';

export function scoreBlock(request: MashBlockRequest, context: Context): MashBlockResponse {
  const { options, shat, pval, df, hasHeader } = request;
  const ids = JSON.parse(readFileSync(request.ids, 'utf8')) as string[];
  const model = modelFromJson(readFileSync(request.model, 'utf8'));
  const fit = mash({
    ...options,
    ...model,
    ids,
    bhat: readNpy(request.bhat),
    shat: shat ? readNpy(shat) : request.shatValue,
    pval: pval ? readNpy(pval) : undefined,
    df: df ? readNpy(df) : request.dfValue,
  });
  for (const warning of fit.warnings) context.warn(warning);
  const output = (name: string): string => context.output(name);
  writeEffectTables(fit, { ids, columns: model.reported, outputLfdr: options.outputLfdr, hasHeader, output });
  return {
    loglik: fit.loglik,
    nSignificant: significantRows(fit) ?? 0,
    compared: Array.from(fit.significance?.compared.data ?? []),
    shared: Array.from(fit.significance?.shared.data ?? []),
  };
}

export const handler: Handler<'shrink mash-block'> = { run: scoreBlock };
