// Files that list names.
import { badFile, plural, quote } from '@locusmesh/errors';
import { openTable, readWordsByLine } from '@locusmesh/formats';
import { IdIndex } from '@locusmesh/formats/ids';
import type { Samples } from '@locusmesh/formats/panel';
import type { Context } from '@locusmesh/runtime';

/** Every word of a file, which may list all the variants of a genome. */
export async function readIds(path: string): Promise<IdIndex> {
  const ids = new IdIndex();
  const table = await openTable(path, { hasHeader: false, separator: 'whitespace', raggedRows: 'keep' });
  for (const line of table.preamble) for (const word of line.trim().split(/\s+/)) ids.add(word);
  await table.forEachRow((row) => {
    for (let i = 0; i < row.count; i++) ids.addBytes(row.bytes, row.starts[i], row.ends[i]);
  });
  return ids;
}

/** The places of the samples that a file lists, by IID or by FID and IID. A panel without families is matched by IID. */
export async function readKeptSamples(path: string, samples: Samples, context: Context): Promise<Int32Array> {
  const { ids, familyIds } = samples;
  const hasFamilies = familyIds.some((family) => family !== '0');
  const lines = await readWordsByLine(path);
  const hasHeader = /^#?[FI]ID$/i.test(lines[0]?.[0] ?? '');
  const isByIid = hasHeader && /IID/i.test(lines[0][0]);
  const keyOf = ([first, second]: (string | undefined)[]): string | undefined =>
    isByIid || second === undefined ? first : hasFamilies ? `${first}\t${second}` : second;
  const listed = new Set(lines.slice(Number(hasHeader)).map(keyOf));
  const keysOf = (i: number): string[] => [ids[i], `${familyIds[i]}\t${ids[i]}`];
  const kept = Int32Array.from(ids.keys()).filter((i) => keysOf(i).some((key) => listed.has(key)));
  if (!kept.length) {
    throw badFile(
      'NO_SAMPLES',
      { path },
      `--keep leaves no sample: it lists none of the panel's, such as ${quote(ids[0])}.`,
    );
  }
  for (const i of kept) for (const key of keysOf(i)) listed.delete(key);
  if (listed.size) context.warn(`${path} lists ${plural(listed.size, 'sample')} that the panel lacks.`);
  return kept;
}
