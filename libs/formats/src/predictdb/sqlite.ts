import { LocusmeshError, badFile } from '@locusmesh/errors';
import type { SqlJsStatic } from 'sql.js';
import { readBytes } from '../bytes/open-bytes';
import { LARGEST_DATABASE } from '../limits';
import { type SqlValue, SqlitePages } from './sqlite-pages';

export interface SqlTable {
  columns: string[];
  /** The array is filled again for the next row, and may be shorter than `columns`. */
  forEachRow(visit: (values: (SqlValue | undefined)[]) => void): void;
}

const MAGIC = 'SQLite format 3';
/** A row's pointer, length, number and header. */
const LEAST_ROW_BYTES = 6;
const COLUMN =
  /\s*(?:"((?:[^"]|"")*)"|`([^`]*)`|\[([^\]]*)\]|([\w$]+))(?:\s+(?:text|real|int|integer|num|numeric|double|float))?\s*[,)]/giy;

let engine: Promise<SqlJsStatic> | undefined;

export function loadSqlite(): Promise<SqlJsStatic> {
  return (engine ??= import('sql.js').then(({ default: start }) => start()));
}

/** The columns of a table that declares nothing but their names and common types. */
function plainColumns(sql: string): string[] | undefined {
  const list = /^CREATE TABLE [^(]*\((.*\))\s*$/is.exec(sql)?.[1] ?? '';
  const columns = [...list.matchAll(COLUMN)];
  if (!list || columns.reduce((length, [text]) => length + text.length, 0) !== list.length) return undefined;
  return columns.map(([, ...spellings]) => (spellings.find(Boolean) ?? '').replaceAll('""', '"'));
}

function endlessView(path: string, name: string): Error {
  const cause = `\`${name}\` is a view that is recursive, or has more rows than the file can hold; store it as a table.`;
  return badFile('FILE_TOO_LARGE', { path }, cause);
}

/** For views, and tables with constraints or defaults. */
async function throughEngine(path: string, bytes: Buffer, name: string): Promise<SqlTable> {
  const database = new (await loadSqlite()).Database(bytes);
  try {
    const statement = database.prepare(`SELECT * FROM ${name}`);
    const rows: SqlValue[][] = [];
    while (statement.step()) {
      if (rows.length * LEAST_ROW_BYTES > bytes.length) throw endlessView(path, name);
      rows.push(statement.get().map((value) => (value instanceof Uint8Array ? Buffer.from(value).toString() : value)));
    }
    return { columns: statement.getColumnNames(), forEachRow: (visit) => rows.forEach((row) => visit(row)) };
  } finally {
    database.close();
  }
}

/** SQLite does not ask for the word RECURSIVE. */
const isRecursive = (sql: string): boolean => /\bWITH\b/i.test(sql) && /\bUNION\b/i.test(sql);

async function findTable(path: string, bytes: Buffer, name: string): Promise<SqlTable | undefined> {
  const pages = new SqlitePages(bytes);
  const entries: SqlValue[][] = [];
  pages.forEachRow(1, (entry) => entries.push([...entry]));
  const entry = entries.find(
    ([type, own]) => (type === 'table' || type === 'view') && String(own).toLowerCase() === name,
  );
  if (!entry) return undefined;
  const [, , , root, sql] = entry;
  const columns = plainColumns(String(sql));
  if (columns) return { columns, forEachRow: (visit) => pages.forEachRow(Number(root), visit) };
  const mayRecurse =
    entry[0] === 'view' && entries.some(([type, , , , text]) => type === 'view' && isRecursive(String(text)));
  if (mayRecurse) throw endlessView(path, name);
  return throughEngine(path, bytes, name);
}

/** Gives `read` the tables of these lower-case names, or undefined for those that are absent. */
export async function withTables<Result>(
  path: string,
  names: string[],
  read: (tables: (SqlTable | undefined)[]) => Result,
): Promise<Result> {
  const bytes = await readBytes(path, LARGEST_DATABASE, (head) => {
    if (head.toString('latin1', 0, MAGIC.length) !== MAGIC)
      throw badFile('NOT_A_DATABASE', { path }, 'this is not an SQLite database, which a PredictDB model is.');
  });
  try {
    return read(await Promise.all(names.map((name) => findTable(path, bytes, name))));
  } catch (error) {
    if (error instanceof LocusmeshError || error instanceof TypeError) throw error;
    throw badFile('DAMAGED_FILE', { path }, 'the database is truncated or corrupt; fetch the file again.');
  }
}
