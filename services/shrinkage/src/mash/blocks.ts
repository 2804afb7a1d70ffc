// Cuts tables of effects into blocks of rows on disk, holding one block at a time.
import { writeFileSync } from 'node:fs';
import type { MashRequest } from '@locusmesh/contracts';
import { badFile, plural, quote } from '@locusmesh/errors';
import { type Labels, matrixColumnsOf, openTable, writeNpy } from '@locusmesh/formats';
import { conditionOrder } from '@locusmesh/formats/matrix-list';
import type { Context } from '@locusmesh/runtime';
import { conditionsOf } from '../ud/tables';

export interface Blocking {
  conditions: Labels;
  blockRows: number;
  context: Context;
}

interface Block {
  index: number;
  ids: string[];
  lines: number[];
}

export const blockFile = (context: Context, index: number, name: string): string => context.scratch(`${index}/${name}`);

export async function readConditions(path: string): Promise<Labels> {
  const table = await openTable(path);
  await table.close();
  return conditionsOf({ path, columnNames: matrixColumnsOf(table).columnNames });
}

/** Writes each block as `name`.npy, and yields its rows' names. */
async function* cut(
  path: string,
  name: string,
  { conditions, blockRows, context }: Blocking,
  onProgress?: (share: number) => void,
): AsyncGenerator<Block, void> {
  const table = await openTable(path, { onProgress });
  try {
    const { idColumn, columnNames } = matrixColumnsOf(table);
    const order = conditionOrder(conditions, conditionsOf({ path, columnNames }));
    const columns = order.length;
    const values = new Float64Array(blockRows * columns);
    const written: Block[] = [];
    let block: Block = { index: 0, ids: [], lines: [] };
    const flush = (): void => {
      const matrix = { rows: block.ids.length, columns, data: values.subarray(0, block.ids.length * columns) };
      writeNpy(blockFile(context, block.index, `${name}.npy`), matrix);
      written.push(block);
      block = { index: block.index + 1, ids: [], lines: [] };
    };
    const batches = table.batches((row) => {
      const at = block.ids.length * columns;
      for (let j = 0; j < columns; j++)
        values[at + j] = row.numberOrMissing(idColumn + 1 + order[j], conditions.ids[j]);
      block.lines.push(row.line);
      if (block.ids.push(row.text(idColumn)) === blockRows) flush();
    });
    while (!(await batches.next()).done) yield* written.splice(0);
    if (block.ids.length) flush();
    if (!block.index) throw badFile('EMPTY_FILE', table, 'the table has a header but no rows.');
    yield* written;
  } finally {
    await table.close();
  }
}

function requireDistinct(path: string, { ids, lines }: Block): void {
  const seen = new Map<string, number>();
  for (const [i, id] of ids.entries()) {
    const earlier = seen.get(id);
    if (earlier)
      throw badFile('DUPLICATE_ID', { path, line: lines[i] }, `${quote(id)} is repeated from line ${earlier}.`);
    seen.set(id, lines[i]);
  }
}

/** A table that must have the same rows as the effects, in the same order. */
class Companion {
  private rows = 0;

  constructor(
    private readonly path: string,
    readonly blocks: AsyncGenerator<Block, void>,
    private readonly effectsPath: string,
  ) {}

  /** Cuts its next block, and says whether that is as long as the effects'. */
  async keepsUpWith(expected: string[]): Promise<boolean> {
    const { ids, lines } = (await this.blocks.next()).value ?? { ids: [], lines: [] };
    this.rows += ids.length;
    const at = expected.findIndex((id, i) => i < ids.length && id !== ids[i]);
    if (at < 0) return ids.length === expected.length;
    const cause = `the row is ${quote(ids[at])} where ${this.effectsPath} has ${quote(expected[at])}. With --fixg the tables are streamed, so their rows must be in the same order.`;
    throw badFile('IDS_DIFFER', { path: this.path, line: lines[at] }, cause);
  }

  async requireRows(rows: number): Promise<void> {
    for await (const { ids } of this.blocks) this.rows += ids.length;
    if (this.rows === rows) return;
    const cause = `it has ${plural(this.rows, 'row')}, but ${this.effectsPath} has ${rows}.`;
    throw badFile('SIZES_DIFFER', { path: this.path }, cause);
  }
}

/**
 * Cuts a request's tables side by side, so that work on the first block can start at once, and returns the number of
 * rows. `onWhole` hears of each block once it has them all.
 */
export async function cutTables(
  { bhat, shat, pval, df }: MashRequest,
  blocking: Blocking,
  onWhole: (index: number) => void,
): Promise<number> {
  const { context } = blocking;
  const companions = Object.entries({ Shat: shat, pval, df }).flatMap(([name, path]) =>
    path ? [new Companion(path, cut(path, name, blocking), bhat)] : [],
  );
  const onProgress = (share: number): void => context.progress('Reading the effects', share, 1);
  try {
    let [rows, isWhole] = [0, true];
    for await (const block of cut(bhat, 'Bhat', blocking, onProgress)) {
      requireDistinct(bhat, block);
      writeFileSync(blockFile(context, block.index, 'ids.json'), JSON.stringify(block.ids));
      rows += block.ids.length;
      for (const companion of companions) if (!(await companion.keepsUpWith(block.ids))) isWhole = false;
      if (isWhole) onWhole(block.index);
    }
    for (const companion of companions) await companion.requireRows(rows);
    return rows;
  } finally {
    for (const { blocks } of companions) await blocks.return();
  }
}
