// IMPUTE's reference panels (https://mathgen.stats.ox.ac.uk/impute/input_file_options.html): for each chromosome a
// .legend (`id position a0 a1 …`, with a header) and a .hap (two columns of 0 and 1 for each sample), and one .sample.
import { basename, join } from 'node:path';
import { badFile, plural, quote } from '@locusmesh/errors';
import { normaliseChromosome } from '@locusmesh/genetics';
import { type Genotypes, MISSING_CALL } from '@locusmesh/genetics/genotypes';
import type { Fileset, Samples, VariantLine } from './fileset';
import { listInOrder } from './folder';
import { openJoined } from './impute-lines';
import { Panel } from './panel';

const [SPACE, ASTERISK, DASH, ZERO, QUESTION_MARK] = [32, 42, 45, 48, 63];
const HAP = /\.haps?(\.gz)?$/;

/** A `-` in second place marks a haploid call, `?` a missing one, and a `*` after an allele that it is unphased. */
function decode(site: VariantLine, into: Genotypes): void {
  const { bytes, restEnd } = site;
  let haplotypes = 0;
  let first = 0;
  for (let at = site.restStart; at < restEnd; at++) {
    const byte = bytes[at];
    if (byte <= SPACE) continue;
    if (bytes[at + 1] === ASTERISK) at++;
    const isSecond = haplotypes % 2 === 1;
    const copies = byte === QUESTION_MARK ? MISSING_CALL : byte === DASH && isSecond ? first : byte - ZERO;
    if ((copies >>> 0 > 1 && byte !== QUESTION_MARK && !(byte === DASH && isSecond)) || bytes[at + 1] > SPACE) {
      throw site.error('BAD_GENOTYPE', `haplotype ${haplotypes + 1} is neither 0 nor 1.`);
    }
    if (isSecond && haplotypes < 2 * into.sampleCount)
      into.setCall(haplotypes >> 1, Math.min(MISSING_CALL, first + copies));
    first = copies;
    haplotypes++;
  }
  if (haplotypes === 2 * into.sampleCount) return;
  const cause = `this row has ${plural(haplotypes, 'haplotype')}, but there are ${plural(into.sampleCount, 'sample')}.`;
  throw site.error('WRONG_FIELD_COUNT', cause);
}

function filesetOf(hapPath: string, legendPath: string, samples: Samples): Fileset & { sites: { chrom: string } } {
  const chrom = /chr[_-]?(\d+|XY|X|Y|MT?)(?![a-z\d])/i.exec(basename(hapPath))?.[1];
  if (!chrom)
    throw badFile('BAD_NAME', { path: hapPath }, 'its name must give its chromosome, as in panel_chr7.hap.gz.');
  return {
    samples,
    sites: {
      path: hapPath,
      first: { offset: 0, line: 1, record: 0 },
      columns: { chrom: -1, id: 0, pos: 1, other: 2, counted: 3, cm: -1 },
      width: 4,
      chrom: normaliseChromosome(chrom),
      openText: () => openJoined(hapPath, legendPath),
    },
    isInline: true,
    openDecoder: () => ({ decode }),
  };
}

export function findSampleFile(folder: string): string {
  const names = listInOrder(folder).filter((name) => /\.samples?$/.test(name));
  if (names.length === 1) return join(folder, names[0]);
  throw badFile('FILE_NOT_FOUND', { path: folder }, `it must hold one .sample file, not ${names.length}.`);
}

/** Allele `a1` is the counted one. */
export async function openImputeFolder(folder: string, sampleIds: string[]): Promise<Panel> {
  const names = listInOrder(folder);
  const samples = { ids: sampleIds, familyIds: sampleIds.map(() => '0') };
  const parts = names
    .filter((name) => HAP.test(name))
    .map((name) => {
      const legend = ['.legend.gz', '.legend'].map((end) => name.replace(HAP, end)).find((one) => names.includes(one));
      if (!legend) throw badFile('FILE_NOT_FOUND', { path: folder }, `it holds no .legend for ${quote(name)}.`);
      const fileset = filesetOf(join(folder, name), join(folder, legend), samples);
      return { chrom: fileset.sites.chrom, open: () => Promise.resolve(fileset) };
    });
  if (!parts.length) throw badFile('FILE_NOT_FOUND', { path: folder }, 'it holds no .hap or .hap.gz file.');
  return new Panel(folder, parts, await parts[0].open());
}
