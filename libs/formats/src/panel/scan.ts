// Goes through a fileset's variants: all of them, those of a region, or those at known places.
import { isAscii } from 'node:buffer';
import { badFile } from '@locusmesh/errors';
import type { Region } from '@locusmesh/genetics';
import type { ByteStream } from '../bytes/open-bytes';
import { LineBlocks, afterLineBreak, endOfLine } from '../table/line-blocks';
import { FileCache } from './file-cache';
import type { Fileset, Place, SiteFile } from './fileset';
import { SiteLine, isBlankLine } from './site';
import { isSeekable, openFromStart, skipping, textFrom } from './text-source';

/** About a thousand lines of a .bim, and so 200 kB of index for five million variants. */
const SEGMENT_BYTES = 1 << 15;
/** The same for lines that hold genotypes. Also the gap that is cheaper to read through than to seek over. */
const INLINE_SEGMENT_BYTES = 1 << 20;

/** Successive lines of one chromosome, with the range of their positions, in whatever order these are. */
interface Segment extends Region, Place {
  lastOffset: number;
}

const indexes = new FileCache<{ segments: Segment[]; count: number }>();

/** Visits the lines of a block until `visit` returns false, and moves `next` past them. */
function scanBlock(bytes: Buffer, site: SiteLine, next: Place, visit: () => boolean): boolean {
  site.isAscii = isAscii(bytes);
  for (let at = 0; at < bytes.length; next.line++) {
    if (isBlankLine(bytes, at)) {
      at = afterLineBreak(bytes, endOfLine(bytes, at));
      continue;
    }
    site.offset = next.offset + at;
    site.line = next.line;
    site.record = next.record++;
    at = afterLineBreak(bytes, site.read(bytes, at));
    if (!visit()) return false;
  }
  next.offset += bytes.length;
  return true;
}

async function scanFrom(site: SiteLine, start: Place, stream: ByteStream, visit: () => boolean): Promise<void> {
  const blocks = new LineBlocks(site.fileset.sites.path, stream);
  const next = { offset: start.offset, line: start.line, record: start.record };
  try {
    while (!blocks.isDone && scanBlock(await blocks.next(Buffer.alloc(0), next.line), site, next, visit));
  } finally {
    await stream.chunks.return();
  }
}

async function scanStretch(site: SiteLine, start: Place, lastOffset: number, visit: () => void): Promise<void> {
  const chunks = textFrom(site.fileset.sites, start.offset);
  await scanFrom(site, start, { chunks, shareRead: () => 0 }, () => {
    visit();
    return site.offset < lastOffset;
  });
}

async function scanAndIndex(site: SiteLine, visit: () => void, onProgress?: (share: number) => void): Promise<void> {
  const { fileset } = site;
  const { path, first } = fileset.sites;
  const segmentBytes = fileset.isInline ? INLINE_SEGMENT_BYTES : SEGMENT_BYTES;
  const segments: Segment[] = [];
  const stream = await openFromStart(fileset.sites);
  let segment: Segment | undefined;
  await scanFrom(site, first, { ...stream, chunks: skipping(stream.chunks, first.offset) }, () => {
    const { chrom, pos, offset } = site;
    if (segment?.chrom !== chrom || offset - segment.offset > segmentBytes) {
      segment = { chrom, from: pos, to: pos, offset, line: site.line, record: site.record, lastOffset: offset };
      segments.push(segment);
      onProgress?.(stream.shareRead());
    }
    segment.from = Math.min(segment.from, pos);
    segment.to = Math.max(segment.to, pos);
    segment.lastOffset = offset;
    visit();
    return true;
  });
  if (!segments.length) throw badFile('EMPTY_FILE', { path }, 'it holds no variants.');
  // A file that was cut short shows it in its last line.
  if (fileset.isInline && !site.isMultiallelic) site.genotypes();
  fileset.checkVariantCount?.(site.record + 1);
  if (!fileset.sites.openText) indexes.set(path, { segments, count: site.record + 1 });
}

/** Splits places in file order wherever it is quicker to seek than to read on. */
async function stretchesOf<Item extends Place>(sites: SiteFile, items: Item[]): Promise<Item[][]> {
  const longestGap = (await isSeekable(sites)) ? 2 * INLINE_SEGMENT_BYTES : Infinity;
  const stretches: Item[][] = [];
  for (const [i, item] of items.entries()) {
    if (i === 0 || item.offset - items[i - 1].offset > longestGap) stretches.push([]);
    stretches[stretches.length - 1].push(item);
  }
  return stretches;
}

/** The first scan of a file on a thread reads all of it. Later ones read only what holds the region. */
export async function scanFileset(
  fileset: Fileset,
  { region, onProgress }: { region?: Region; onProgress?: (share: number) => void },
  visit: (site: SiteLine) => void,
): Promise<void> {
  const site = new SiteLine(fileset);
  const visitIfInside = (): void => {
    if (!region || (site.chrom === region.chrom && site.pos >= region.from && site.pos <= region.to)) visit(site);
  };
  try {
    const index = indexes.get(fileset.sites.path);
    if (index) fileset.checkVariantCount?.(index.count);
    if (!index || !region) return await scanAndIndex(site, visitIfInside, onProgress);
    const touched = index.segments.filter(
      ({ chrom, from, to }) => chrom === region.chrom && from <= region.to && to >= region.from,
    );
    for (const stretch of await stretchesOf(fileset.sites, touched)) {
      await scanStretch(site, stretch[0], stretch[stretch.length - 1].lastOffset, visitIfInside);
    }
  } finally {
    site.close();
  }
}

/** Visits `count` places that an earlier scan found. They are in file order, and may repeat. */
export async function revisit(
  fileset: Fileset,
  count: number,
  placeAt: (i: number) => Place,
  visit: (site: SiteLine, i: number) => void,
): Promise<void> {
  const site = new SiteLine(fileset);
  try {
    if (!fileset.isInline) {
      for (let i = 0; i < count; i++) {
        site.record = placeAt(i).record;
        visit(site, i);
      }
      return;
    }
    const places = Array.from({ length: count }, (_, i) => placeAt(i));
    let next = 0;
    for (const stretch of await stretchesOf(fileset.sites, places)) {
      await scanStretch(site, stretch[0], stretch[stretch.length - 1].offset, () => {
        while (next < count && places[next].offset === site.offset) visit(site, next++);
      });
    }
    if (next < count) throw badFile('DAMAGED_FILE', fileset.sites, 'it changed while it was being read.');
  } finally {
    site.close();
  }
}
