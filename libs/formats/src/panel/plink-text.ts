// The sample and variant files of PLINK 1 and 2. A .fam is also a .psam, and a .bim a .pvar.
import { badFile, plural } from '@locusmesh/errors';
import { readText } from '../bytes/text';
import { FileCache } from './file-cache';
import type { Samples, SiteFile } from './fileset';
import { readHeader } from './header-lines';

const LARGEST_SAMPLE_FILE = 500_000_000;
const sampleFiles = new FileCache<Samples>(4);
const siteFiles = new FileCache<Omit<SiteFile, 'path'>>();

export async function readSamples(path: string): Promise<Samples> {
  const known = sampleFiles.get(path);
  if (known) return known;
  const samples: Samples = { ids: [], familyIds: [] };
  let idColumn = 1;
  for (const [i, line] of (await readText(path, LARGEST_SAMPLE_FILE)).split('\n').entries()) {
    const fields = line.trim().split(/[ \t]+/, 2);
    if (!samples.ids.length && fields[0] === '#IID') idColumn = 0;
    if (!fields[0] || (!samples.ids.length && fields[0].startsWith('#'))) continue;
    if (fields.length <= idColumn) {
      throw badFile('WRONG_FIELD_COUNT', { path, line: i + 1 }, 'a family ID and an individual ID are needed.');
    }
    samples.ids.push(fields[idColumn]);
    samples.familyIds.push(idColumn ? fields[0] : '0');
  }
  if (!samples.ids.length) throw badFile('EMPTY_FILE', { path }, 'it lists no samples.');
  return sampleFiles.set(path, samples);
}

async function readLayout(path: string): Promise<Omit<SiteFile, 'path'>> {
  const { lastLine, firstRow, first } = await readHeader(path);
  const count = firstRow.split(/[ \t]+/).length;
  const implied = count === 5 ? '#CHROM ID POS ALT REF' : '#CHROM ID CM POS ALT REF';
  if (count < 5) {
    const cause = `this row has ${plural(count, 'field')}, but needs at least 5.`;
    throw badFile('WRONG_FIELD_COUNT', { path, line: first.line }, cause);
  }
  const names = (lastLine.startsWith('#CHROM') ? lastLine : implied).split(/[ \t]+/);
  const [chrom, id, pos, counted, other] = ['#CHROM', 'ID', 'POS', 'ALT', 'REF'].map((name) => {
    if (!names.includes(name)) throw badFile('MISSING_COLUMN', { path }, `there is no column ${name}.`);
    return names.indexOf(name);
  });
  const columns = { chrom, id, pos, counted, other, cm: names.indexOf('CM') };
  return { first, columns, width: Math.max(...Object.values(columns)) + 1 };
}

export async function readSiteFile(path: string): Promise<SiteFile> {
  return { ...(siteFiles.get(path) ?? siteFiles.set(path, await readLayout(path))), path };
}
