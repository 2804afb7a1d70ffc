import { badFile } from '@locusmesh/errors';
import type { Database, SqlJsStatic } from 'sql.js';
import { readBytes } from '../bytes/open-bytes';

const LARGEST_DATABASE = 1.5e9;
const MAGIC = 'SQLite format 3';

let engine: Promise<SqlJsStatic> | undefined;

export function loadSqlite(): Promise<SqlJsStatic> {
  return (engine ??= import('sql.js').then(({ default: start }) => start()));
}

/** Opens a database in memory for the time of `read`. What SQLite itself refuses is reported as a damaged file. */
export async function withDatabase<Result>(path: string, read: (database: Database) => Result): Promise<Result> {
  const [bytes, sqlite] = await Promise.all([readBytes(path, LARGEST_DATABASE), loadSqlite()]);
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC)
    throw badFile('NOT_A_DATABASE', { path }, 'this is not an SQLite database, which a PredictDB model is.');
  const database = new sqlite.Database(bytes);
  try {
    return read(database);
  } catch (error) {
    if (!(error instanceof Error) || error.constructor !== Error) throw error;
    throw badFile('DAMAGED_FILE', { path }, `the database cannot be read (${error.message}); fetch the file again.`);
  } finally {
    database.close();
  }
}

/** None if there is no such table. */
export function columnsOf(database: Database, table: string): string[] {
  return database.exec(`PRAGMA table_info(${table})`).flatMap(({ values }) => values.map(([, name]) => String(name)));
}

export const quoteName = (name: string): string => `"${name.replaceAll('"', '""')}"`;
