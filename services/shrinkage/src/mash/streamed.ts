// Posteriors under a fixed prior. Rows are independent, so blocks of them are tasks.
import { writeFileSync } from 'node:fs';
import type { MashBlockRequest, MashRequest } from '@locusmesh/contracts';
import type { Labels } from '@locusmesh/formats';
import { type Matrix, identity, sum } from '@locusmesh/math';
import { matrixOf } from '@locusmesh/math/small-matrices';
import type { Context } from '@locusmesh/runtime';
import { type MashPrior, sharingOf } from '@locusmesh/shrinkage/mash';
import { BlockTasks } from './block-tasks';
import { blockFile, cutTables } from './blocks';
import { type Model, modelToJson } from './model';
import type { Outcome } from './outcome';

/** Numbers in a block's largest table. In 44 conditions that is about a second of work and 50 MB. */
const BLOCK_CELLS = 1 << 19;
const MOST_BLOCK_ROWS = 1 << 16;

export async function streamPosteriors(
  request: MashRequest,
  conditions: Labels,
  model: Model & { g: MashPrior },
  context: Context,
): Promise<Outcome> {
  const { options, shat, pval, df, shatValue, dfValue } = request;
  const size = model.reported.length;
  const cells = Math.max(conditions.ids.length, options.outputlevel > 2 ? size * size : size);
  const blockRows = Math.min(MOST_BLOCK_ROWS, Math.ceil(BLOCK_CELLS / cells));
  const modelPath = context.scratch('model.json');
  writeFileSync(modelPath, modelToJson(model));
  const tasks = new BlockTasks((index): MashBlockRequest => {
    const file = (name: string): string => blockFile(context, index, name);
    const tables = {
      bhat: file('Bhat.npy'),
      shat: shat && file('Shat.npy'),
      pval: pval && file('pval.npy'),
      df: df && file('df.npy'),
    };
    return { ...tables, ids: file('ids.json'), shatValue, dfValue, model: modelPath, hasHeader: index === 0, options };
  }, context);
  const n = await cutTables(request, { conditions, blockRows, context }, (index) => tasks.startBefore(index));
  const results = await tasks.finish(Math.ceil(n / blockRows));
  const total = (key: 'compared' | 'shared'): Matrix =>
    matrixOf(size, size, (i, j) => sum(results.map((block) => block[key][i * size + j])));
  const outcome = {
    n,
    prior: model.g,
    v: model.v ?? identity(conditions.ids.length),
    loglik: sum(results.map(({ loglik }) => loglik)),
  };
  if (options.outputlevel < 2) return outcome;
  const sharing = sharingOf({ compared: total('compared'), shared: total('shared') });
  return { ...outcome, sharing, nSignificant: sum(results.map(({ nSignificant }) => nSignificant)) };
}
