import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';

/** A new folder, which is removed when the test run ends. */
export function tempFolder(): string {
  return mkdtempSync(join(process.env.LOCUSMESH_TEST_FOLDER ?? tmpdir(), 'case-'));
}

/** Writes files by name, and returns their folder. */
export function writeFiles(files: Record<string, string | Uint8Array>, folder = tempFolder()): string {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The rows of an output table, read without the product's own reader. */
export function readTsv(folder: string, name: string, separator = '\t'): Record<string, string>[] {
  const bytes = readFileSync(join(folder, name));
  const lines = (name.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString().trimEnd().split('\n');
  const [header, ...rows] = lines.map((line) => line.split(separator));
  return rows.map((cells) => Object.fromEntries(header.map((column, i) => [column, cells[i]])));
}

export function readJson(folder: string, name: string): unknown {
  return JSON.parse(readFileSync(join(folder, name), 'utf8'));
}

/** Every path under a folder, which need not exist. */
export function namesIn(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
}

/** The SHA-256 of every file under a folder, by name, without hidden ones. */
export function contentsOf(folder: string): Record<string, string> {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => !name.startsWith('.'));
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(
    files.map((name) => [
      name,
      createHash('sha256')
        .update(readFileSync(join(folder, name)))
        .digest('hex'),
    ]),
  );
}
