// Genotypes in a VCF (https://samtools.github.io/hts-specs/VCFv4.3.pdf), from GT or DS.
import { badFile, plural, quote } from '@locusmesh/errors';
import { type Genotypes, MISSING_CALL } from '@locusmesh/genetics/genotypes';
import { requireLegible } from '../bytes/code-pages';
import { splitFields } from '../lists';
import { parseDecimal } from '../table/numbers';
import { FileCache } from './file-cache';
import type { Fileset, VariantLine } from './fileset';
import { type Header, readHeader } from './header-lines';

const [TAB, SPACE, POINT, SLASH, ZERO, COLON, BAR] = [9, 32, 46, 47, 48, 58, 124];
const FORMAT = 8;
/** Imputation programs round, and some let a dosage stray past 0 or 2. */
const DOSAGE_SLACK = 0.01;
const headers = new FileCache<Header>(32);

/** Copies of ALT in one allele of a call: 0 or 1, 4 for a missing one, and 16 for anything else. */
const copiesIn = (byte: number): number => (byte === ZERO || byte === ZERO + 1 ? byte - ZERO : byte === POINT ? 4 : 16);

/** A haploid call counts 0 or 2, and a half-missing one is missing. */
function parseCall(site: VariantLine, start: number, end: number): number {
  const { bytes } = site;
  if (end === start) return MISSING_CALL;
  const isDiploid = end === start + 3 && (bytes[start + 1] === SLASH || bytes[start + 1] === BAR);
  const copies = copiesIn(bytes[start]) + copiesIn(bytes[end - 1]);
  if (copies < 16 && (isDiploid || end === start + 1)) return Math.min(copies, MISSING_CALL);
  const call = quote(bytes.toString('utf8', start, end));
  throw site.error('BAD_GENOTYPE', `${call} is not a haploid or diploid call of REF and one ALT.`);
}

/** `.`, `NA` and nothing are missing. */
export function parseDosage(site: VariantLine, start: number, end: number): number {
  const dosage = parseDecimal(site.bytes, start, end);
  if (dosage >= -DOSAGE_SLACK && dosage <= 2 + DOSAGE_SLACK) return dosage;
  const text = site.bytes.toString('utf8', start, end);
  if (/^(\.|NA|NaN|)$/i.test(text)) return NaN;
  throw site.error('BAD_GENOTYPE', `${quote(text)} is not a dosage from 0 to 2.`);
}

export function wrongSampleCount(site: VariantLine, found: number, expected: number): Error {
  const cause = `this row has fields for ${plural(found, 'sample')}, but there are ${expected}; the file may be truncated.`;
  return site.error('WRONG_FIELD_COUNT', cause);
}

function decode(site: VariantLine, into: Genotypes, askedField?: string): void {
  const keys = site.text(FORMAT).split(':');
  const field = askedField ?? (keys.includes('GT') ? 'GT' : 'DS');
  const place = keys.indexOf(field);
  if (place < 0) throw site.error('MISSING_COLUMN', `FORMAT has no ${askedField ?? 'GT or DS'}.`);
  const { bytes } = site;
  let { restEnd } = site;
  while (bytes[restEnd - 1] === SPACE) restEnd--;
  const dosages = field === 'DS' ? into.dosages : undefined;
  let at = site.restStart;
  let sample = 0;
  for (; sample < into.sampleCount && at < restEnd; sample++) {
    at++;
    // A sample may leave out its last subfields.
    for (let passed = 0; passed < place && at < restEnd && bytes[at] !== TAB; at++) if (bytes[at] === COLON) passed++;
    const start = at;
    while (at < restEnd && bytes[at] !== TAB && bytes[at] !== COLON) at++;
    if (dosages) dosages[sample] = parseDosage(site, start, at);
    else into.setCall(sample, parseCall(site, start, at));
    while (at < restEnd && bytes[at] !== TAB) at++;
  }
  for (; at + 1 < restEnd; at++) if (bytes[at] === TAB && bytes[at + 1] !== TAB) sample++;
  if (sample !== into.sampleCount) throw wrongSampleCount(site, sample, into.sampleCount);
  if (dosages) into.adoptDosages();
  else into.hasDosages = false;
}

/** Without a `field`, each record gives its GT, or else its DS. */
export async function openVcf(path: string, field?: string): Promise<Fileset> {
  const { lastLine, first } = headers.get(path) ?? headers.set(path, await readHeader(path));
  const names = splitFields(lastLine, '\t', { path }).map((name) => name.trim());
  if (names[0].toUpperCase() !== '#CHROM')
    throw badFile('NOT_VCF', { path }, 'it is not a VCF: no tab-separated line starts #CHROM.');
  const ids = names.slice(FORMAT + 1).map((id) => requireLegible(id, { path }));
  if (!ids.length) throw badFile('NO_SAMPLES', { path }, 'the VCF has no samples, and so no genotypes.');
  const columns = { chrom: 0, pos: 1, id: 2, other: 3, counted: 4, cm: -1 };
  return {
    samples: { ids, familyIds: ids.map(() => '0') },
    sites: { path, first, columns, width: FORMAT + 1, separator: TAB },
    isInline: true,
    openDecoder: () => ({ decode: (site, into) => decode(site, into, field) }),
  };
}
