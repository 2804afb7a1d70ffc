import { badFile, didYouMean, quote } from '@locusmesh/errors';
import { readWordsByLine } from '@locusmesh/formats';

const ID_COLUMNS = [/^#?(IID|ID_2)$/i, /^#?(ID|ID_1|sample|sample_?id)$/i];

/** A table of samples: IMPUTE's `ID POP GROUP SEX`, a .psam, or any other with an ID and some labels. */
export interface People {
  path: string;
  ids: string[];
  labels: string[][];
}

export async function readPeople(path: string): Promise<People> {
  const all = await readWordsByLine(path);
  const isHeader = (words: string[]): boolean => words.some((word) => ID_COLUMNS.some((name) => name.test(word)));
  // A title may stand above the header.
  const lines = all.length > 1 && isHeader(all[1]) && all[0].length !== all[1].length ? all.slice(1) : all;
  const idColumn = ID_COLUMNS.map((name) => lines.at(0)?.findIndex((word) => name.test(word)) ?? -1).find(
    (i) => i >= 0,
  );
  // The second line of an Oxford .sample gives the columns' types, which is 0 for identifiers.
  const rows = idColumn === undefined ? lines : lines.slice(lines.at(1)?.[idColumn] === '0' ? 2 : 1);
  if (!rows.length) throw badFile('EMPTY_FILE', { path }, 'it lists no samples.');
  const column = idColumn ?? 0;
  return { path, ids: rows.map((row) => row[column] ?? ''), labels: rows.map((row) => row.slice(column + 1)) };
}

/** Those who have any of these labels, in any column. A label that nobody has is refused. */
export function inPopulations(people: People, populations: string[]): Set<string> {
  const wanted = new Set(populations.flatMap((names) => names.toUpperCase().split(',')));
  const labels = people.labels.map((own) => own.map((label) => label.toUpperCase()));
  const known = new Set(labels.flat());
  for (const name of wanted) {
    if (!known.has(name))
      throw badFile('NO_SAMPLES', people, `no sample is of ${quote(name)}.${didYouMean(name, [...known])}`);
  }
  return new Set(people.ids.filter((_, i) => labels[i].some((label) => wanted.has(label))));
}
