// Posteriors under a fixed prior. Rows are independent, so blocks of them are tasks.
import { appendFileSync, closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import type { MashBlockRequest, MashBlockResponse, MashRequest } from '@locusmesh/contracts';
import type { Labels } from '@locusmesh/formats';
import { type Matrix, identity, sum } from '@locusmesh/math';
import { matrixOf } from '@locusmesh/math/small-matrices';
import type { Context, TaskHandle } from '@locusmesh/runtime';
import { type MashPrior, sharingOf } from '@locusmesh/shrinkage/mash';
import { blockFile, cutCompanion, cutEffects } from './blocks';
import { scoreBlock } from './mash-block';
import { type Model, modelToJson } from './model';
import type { Outcome } from './outcome';

/** Numbers in a block's largest table. In 44 conditions that is about a second of work and 50 MB. */
const BLOCK_CELLS = 1 << 19;
const MOST_BLOCK_ROWS = 1 << 16;
const COPY_BYTES = 1 << 20;

type BlockTask = TaskHandle<'shrink mash-block'>;

function appendFile(from: string, to: string, buffer: Buffer): void {
  const source = openSync(from, 'r');
  try {
    for (let size = readSync(source, buffer); size > 0; size = readSync(source, buffer)) {
      appendFileSync(to, buffer.subarray(0, size));
    }
  } finally {
    closeSync(source);
  }
}

async function appendTables(task: BlockTask, context: Context, buffer: Buffer): Promise<void> {
  for (const { name } of task.outputs.files.filter((file) => file.name.endsWith('.tsv'))) {
    appendFile(await task.file(name), context.output(name), buffer);
  }
}

/** Each block's tables are joined to the outputs as soon as those before it are, while later blocks are computed. */
async function scoreBlocks(blocks: MashBlockRequest[], context: Context): Promise<MashBlockResponse[]> {
  if (blocks.length === 1) return [scoreBlock(blocks[0], context)];
  const buffer = Buffer.allocUnsafe(COPY_BYTES);
  let lastJoined: Promise<unknown> = Promise.resolve();
  return context.map('Computing posteriors', blocks, (block, index) => {
    const joined = Promise.all([context.run('shrink mash-block', block), lastJoined]).then(async ([task]) => {
      if (index === 0) for (const warning of task.outputs.warnings) context.warn(warning);
      await appendTables(task, context, buffer);
      return task.response;
    });
    lastJoined = joined;
    return joined;
  });
}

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
  const blocking = { conditions, blockRows, context };
  const n = await cutEffects(request.bhat, blocking);
  for (const [name, path] of Object.entries({ Shat: shat, pval, df }))
    if (path) await cutCompanion(path, name, n, blocking);
  const modelPath = context.scratch('model.json');
  writeFileSync(modelPath, modelToJson(model));
  const blocks = Array.from({ length: Math.ceil(n / blockRows) }, (_, index): MashBlockRequest => {
    const file = (name: string): string => blockFile(context, index, name);
    const tables = {
      bhat: file('Bhat.npy'),
      shat: shat && file('Shat.npy'),
      pval: pval && file('pval.npy'),
      df: df && file('df.npy'),
    };
    return { ...tables, ids: file('ids.json'), shatValue, dfValue, model: modelPath, hasHeader: index === 0, options };
  });
  const results = await scoreBlocks(blocks, context);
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
