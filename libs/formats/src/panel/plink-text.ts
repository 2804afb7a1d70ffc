// The sample and variant files of PLINK 1 and 2. A .fam is also a .psam, and a .bim a .pvar.
import { badFile, plural } from '@locusmesh/errors';
import { requireLegible } from '../bytes/code-pages';
import { forEachLine, splitFields } from '../lists';
import { findColumn, refuseHeader } from '../table/header';
import { FileCache } from './file-cache';
import type { Samples, SiteFile } from './fileset';
import { readHeader } from './header-lines';
import { needsRespelling, openRespelt, respelt } from './respelt';

const MOST_TITLES = 1;
const sampleFiles = new FileCache<Samples>(4);
const siteFiles = new FileCache<Layout>();

interface Layout extends Pick<SiteFile, 'first' | 'columns' | 'width'> {
  firstRow: string;
}

/** Where a header has the family's and the individual's ID, or undefined for a line that is no header. */
function idColumnsOf(fields: string[]): [family: number, individual: number] | undefined {
  const individual = findColumn(fields, ['IID']);
  return individual < 0 ? undefined : [findColumn(fields, ['FID']), individual];
}

export async function readSamples(path: string): Promise<Samples> {
  const known = sampleFiles.get(path);
  if (known) return known;
  const samples: Samples = { ids: [], familyIds: [] };
  let header: [family: number, individual: number] | undefined;
  let width: number | undefined;
  await forEachLine(path, (text, line) => {
    const place = { path, line };
    const fields = splitFields(respelt(text, text), /[ \t]+/, place);
    if (!header && samples.ids.length <= MOST_TITLES && (header = idColumnsOf(fields))) {
      samples.ids.length = samples.familyIds.length = 0;
      return;
    }
    if (!samples.ids.length && fields[0].startsWith('#')) return;
    // A stray line would shift every sample, and a .bed may have room for one more.
    width ??= fields.length;
    if (!header && fields.length !== width)
      throw badFile(
        'WRONG_FIELD_COUNT',
        place,
        `this row has ${plural(fields.length, 'field')}, but the first has ${width}.`,
      );
    const [family, individual] = header ?? [0, 1];
    if (fields.length <= Math.max(family, individual))
      throw badFile('WRONG_FIELD_COUNT', place, 'a family ID and an individual ID are needed.');
    samples.ids.push(requireLegible(fields[individual], place));
    samples.familyIds.push(family < 0 ? '0' : requireLegible(fields[family], place));
  });
  if (!samples.ids.length) throw badFile('EMPTY_FILE', { path }, 'it lists no samples.');
  return sampleFiles.set(path, samples);
}

async function readLayout(path: string): Promise<Layout> {
  const { lastLine, firstRow, first } = await readHeader(path);
  const fieldsOf = (line: string): string[] =>
    splitFields(respelt(line, firstRow), /[ \t]+/, { path, line: first.line });
  const count = fieldsOf(firstRow).length;
  if (count < 5) {
    const cause = `this row has ${plural(count, 'field')}, but needs at least 5.`;
    throw badFile('WRONG_FIELD_COUNT', { path, line: first.line }, cause);
  }
  const implied = count === 5 ? '#CHROM ID POS ALT REF' : '#CHROM ID CM POS ALT REF';
  const names = fieldsOf(/^"?#CHROM/i.test(lastLine) ? lastLine : implied);
  const [chrom, id, pos, counted, other] = ['#CHROM', 'ID', 'POS', 'ALT', 'REF'].map((name) => {
    if (findColumn(names, [name]) < 0) throw refuseHeader(path, names, `there is no column ${name}`);
    return findColumn(names, [name]);
  });
  const columns = { chrom, id, pos, counted, other, cm: findColumn(names, ['CM']) };
  return { first, firstRow, columns, width: Math.max(...Object.values(columns)) + 1 };
}

export async function readSiteFile(path: string): Promise<SiteFile> {
  const { firstRow, ...layout } = siteFiles.get(path) ?? siteFiles.set(path, await readLayout(path));
  return { ...layout, path, openText: needsRespelling(firstRow) ? () => openRespelt(path, firstRow) : undefined };
}
