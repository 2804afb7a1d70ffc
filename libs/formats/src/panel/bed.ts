// PLINK 1's .bed, as https://www.cog-genomics.org/plink/1.9/formats#bed describes it.
import { badFile, plural } from '@locusmesh/errors';
import { LOW_BITS } from '@locusmesh/genetics/genotypes';
import { SeekableFile } from '../bytes/seekable-file';
import type { Decoder, Fileset } from './fileset';
import { readSamples, readSiteFile } from './plink-text';
import { ReadAhead } from './read-ahead';

export const BED_MAGIC = Buffer.from('6c1b01', 'hex');

/** A .bed's codes 0 to 3 stand for two copies, missing, one copy and none, which are the calls 2, 3, 1 and 0. */
const callsOf = (codes: number): number => (~codes & ~LOW_BITS) | ((codes ^ (codes >> 1)) & LOW_BITS);

function openDecoder(path: string): Decoder {
  const window = new ReadAhead(path);
  return {
    decode({ record }, into) {
      const { calls, words } = into;
      const at = window.load(BED_MAGIC.length + record * calls.length, calls.length);
      const { bytes, view } = window;
      const wholeWords = calls.length >> 2;
      for (let i = 0; i < wholeWords; i++) words[i] = callsOf(view.getInt32(at + 4 * i, true));
      for (let i = 4 * wholeWords; i < calls.length; i++) calls[i] = callsOf(bytes[at + i]);
      into.clearSpareBits();
    },
    close: () => window.file.close(),
  };
}

export async function openBed(path: string, sitePath: string, samplePath: string): Promise<Fileset> {
  const size = SeekableFile.use(path, (file) => {
    const magic = file.read(0, BED_MAGIC.length);
    if (magic.equals(BED_MAGIC)) return file.size;
    const isSampleMajor = magic.toString('hex') === '6c1b00';
    const cause = isSampleMajor ? 'it is sample-major; rewrite it with plink --make-bed.' : 'it is not a PLINK .bed.';
    throw badFile('NOT_BED', file, cause);
  });
  const samples = await readSamples(samplePath);
  return {
    samples,
    sites: await readSiteFile(sitePath),
    isInline: false,
    openDecoder: () => openDecoder(path),
    checkVariantCount(count) {
      const needed = BED_MAGIC.length + count * Math.ceil(samples.ids.length / 4);
      if (size === needed) return;
      const contents = `the ${plural(count, 'variant')} of ${sitePath} in the ${plural(samples.ids.length, 'sample')} of ${samplePath}`;
      throw badFile('DAMAGED_FILE', { path }, `its size is ${size} bytes, but ${contents} take ${needed}.`);
    },
  };
}
