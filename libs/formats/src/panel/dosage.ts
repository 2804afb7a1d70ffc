// PrediXcan's dosage files: `chr id position allele0 allele1 frequency dosage…`, without a header, counting allele1.
import { join } from 'node:path';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import type { Genotypes } from '@locusmesh/genetics/genotypes';
import { splitFields } from '../lists';
import type { Fileset, VariantLine } from './fileset';
import { listInOrder } from './folder';
import { readHeader } from './header-lines';
import { Panel } from './panel';
import { needsRespelling, openRespelt, respelt } from './respelt';
import { parseDosage, wrongSampleCount } from './vcf';

const [TAB, SPACE] = [9, 32];
const SITE_FIELDS = 6;
/** The first of these that any file has. */
const FILE_NAMES = [/\.dosage\.gz$/, /\.dos\.gz$/, /^chr.*\.txt\.gz$/];

function decode(site: VariantLine, into: Genotypes, separator: number): void {
  const { bytes, restEnd } = site;
  const { dosages } = into;
  let sample = 0;
  for (let at = site.restStart; at < restEnd; at++) {
    const start = at;
    while (at < restEnd && bytes[at] !== separator && bytes[at] !== SPACE && bytes[at] !== TAB) at++;
    if (at === start) continue;
    if (sample < dosages.length) dosages[sample] = parseDosage(site, start, at);
    sample++;
  }
  if (sample !== dosages.length) throw wrongSampleCount(site, sample, dosages.length);
  into.adoptDosages();
}

async function openDosageFile(path: string, delimiter: string | undefined): Promise<Fileset> {
  const { firstRow, first } = await readHeader(path);
  const isRespelt = needsRespelling(firstRow) && (delimiter === undefined || firstRow.includes('"'));
  const [row, between] = isRespelt ? [respelt(firstRow, firstRow), undefined] : [firstRow, delimiter];
  const fields = splitFields(row, between ?? /[ \t]+/, { path, line: first.line }).filter(Boolean).length;
  if (fields <= SITE_FIELDS) {
    const cause = `this row has ${plural(fields, 'field')}, but needs six and then the dosages; check the delimiter.`;
    throw badFile('WRONG_FIELD_COUNT', { path, line: first.line }, cause);
  }
  const ids = Array.from({ length: fields - SITE_FIELDS }, (_, i) => `${i + 1}`);
  const columns = { chrom: 0, id: 1, pos: 2, other: 3, counted: 4, cm: -1 };
  const separator = between?.charCodeAt(0);
  const openText = isRespelt ? () => openRespelt(path, firstRow) : undefined;
  return {
    samples: { ids, familyIds: ids.map(() => '0') },
    sites: { path, first, columns, width: SITE_FIELDS, separator, openText },
    isInline: true,
    openDecoder: () => ({ decode: (site, into) => decode(site, into, separator ?? SPACE) }),
  };
}

/** The files name no samples, so these are numbered from 1. A blank delimiter means any spaces and tabs. */
export async function openDosageFiles(paths: string[], delimiter = ' ', name = paths[0]): Promise<Panel> {
  const isBlank = /^(\s*|\\t)$/.test(delimiter);
  if (!isBlank && Buffer.byteLength(delimiter) !== 1) {
    throw badInput('BAD_OPTION', `The delimiter must be one character, not ${quote(delimiter)}.`);
  }
  const parts = paths.map((path) => ({ open: () => openDosageFile(path, isBlank ? undefined : delimiter) }));
  return new Panel(name, parts, await parts[0].open());
}

export async function openDosageFolder(folder: string, delimiter?: string): Promise<Panel> {
  const names = listInOrder(folder);
  const pattern = FILE_NAMES.find((candidate) => names.some((name) => candidate.test(name)));
  if (!pattern) {
    throw badFile('FILE_NOT_FOUND', { path: folder }, 'it holds no *.dosage.gz, *.dos.gz or chr*.txt.gz file.');
  }
  const paths = names.filter((name) => pattern.test(name)).map((name) => join(folder, name));
  return openDosageFiles(paths, delimiter, folder);
}
