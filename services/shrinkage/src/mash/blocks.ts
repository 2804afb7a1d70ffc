// Cuts tables of effects into blocks of rows on disk, holding one block at a time.
import { readFileSync, writeFileSync } from 'node:fs';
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
  /** Called as each block of a table is on disk. */
  onWritten?: (index: number) => void;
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

/** Writes each block as `name`.npy, shows its rows to `visit`, and returns the number of rows. */
async function cut(
  path: string,
  name: string,
  { conditions, blockRows, context, onWritten }: Blocking,
  visit: (block: Block) => void,
): Promise<number> {
  const table = await openTable(path, { onProgress: (share) => context.progress(`Reading ${name}`, share, 1) });
  try {
    const { idColumn, columnNames } = matrixColumnsOf(table);
    const order = conditionOrder(conditions, conditionsOf({ path, columnNames }));
    const columns = order.length;
    const values = new Float64Array(blockRows * columns);
    let block: Block = { index: 0, ids: [], lines: [] };
    let rows = 0;
    const flush = (): void => {
      visit(block);
      const matrix = { rows: block.ids.length, columns, data: values.subarray(0, block.ids.length * columns) };
      writeNpy(blockFile(context, block.index, `${name}.npy`), matrix);
      onWritten?.(block.index);
      block = { index: block.index + 1, ids: [], lines: [] };
    };
    await table.forEachRow((row) => {
      const at = block.ids.length * columns;
      for (let j = 0; j < columns; j++)
        values[at + j] = row.numberOrMissing(idColumn + 1 + order[j], conditions.ids[j]);
      block.ids.push(row.text(idColumn));
      block.lines.push(row.line);
      if (++rows % blockRows === 0) flush();
    });
    if (!rows) throw badFile('EMPTY_FILE', table, 'the table has a header but no rows.');
    if (block.ids.length) flush();
    return rows;
  } finally {
    await table.close();
  }
}

/** Cuts the effects, keeps each block's names, and returns the number of rows. */
function cutEffects(path: string, blocking: Blocking): Promise<number> {
  return cut(path, 'Bhat', blocking, ({ index, ids, lines }) => {
    const seen = new Map<string, number>();
    for (const [i, id] of ids.entries()) {
      const earlier = seen.get(id);
      if (earlier)
        throw badFile('DUPLICATE_ID', { path, line: lines[i] }, `${quote(id)} is repeated from line ${earlier}.`);
      seen.set(id, lines[i]);
    }
    writeFileSync(blockFile(blocking.context, index, 'ids.json'), JSON.stringify(ids));
  });
}

/** Cuts a table that must have the same rows as the effects, in the same order. */
async function cutCompanion(path: string, name: string, rows: number, blocking: Blocking): Promise<void> {
  const { context, conditions, blockRows } = blocking;
  const found = await cut(path, name, blocking, ({ index, ids, lines }) => {
    if (index * blockRows >= rows) return;
    const expected = JSON.parse(readFileSync(blockFile(context, index, 'ids.json'), 'utf8')) as string[];
    const at = expected.findIndex((id, i) => i < ids.length && id !== ids[i]);
    if (at < 0) return;
    const cause = `the row is ${quote(ids[at])} where ${conditions.path} has ${quote(expected[at])}. With --fixg the tables are streamed, so their rows must be in the same order.`;
    throw badFile('IDS_DIFFER', { path, line: lines[at] }, cause);
  });
  if (found !== rows)
    throw badFile('SIZES_DIFFER', { path }, `it has ${plural(found, 'row')}, but ${conditions.path} has ${rows}.`);
}

/** Cuts every table of a request, and returns the number of rows. `onWhole` hears of each block once it has them all. */
export async function cutTables(
  { bhat, shat, pval, df }: MashRequest,
  blocking: Blocking,
  onWhole: (index: number) => void,
): Promise<number> {
  const companions = Object.entries({ Shat: shat, pval, df }).flatMap(([name, path]) => (path ? [{ name, path }] : []));
  const last = { ...blocking, onWritten: onWhole };
  const rows = await cutEffects(bhat, companions.length ? blocking : last);
  for (const [i, { name, path }] of companions.entries()) {
    await cutCompanion(path, name, rows, i < companions.length - 1 ? blocking : last);
  }
  return rows;
}
