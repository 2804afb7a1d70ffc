// Text from any offset on. Plain files and BGZF (the SAM specification, section 4.1) are entered at that place.
import { gunzipSync } from 'node:zlib';
import { badFile } from '@locusmesh/errors';
import type { ByteStream } from '../bytes/open-bytes';
import { SeekableFile } from '../bytes/seekable-file';
import { openText } from '../bytes/text';
import { GrowingArray } from '../growing-array';
import { MOST_SPARSE_EXPANSION } from '../limits';
import { FileCache } from './file-cache';
import type { SiteFile } from './fileset';

const BGZF_HEADER_BYTES = 18;
const LARGEST_BGZF_BLOCK = 1 << 16;
const [FIRST_READ, LARGEST_READ] = [1 << 16, 1 << 20];

/** Where each block starts, and last where the file ends: in the file, and in its text. */
interface Blocks {
  inFile: Float64Array;
  inText: Float64Array;
}

type Access = 'plain' | 'stream' | Blocks;
const accesses = new FileCache<Access>();

const isBgzf = (header: Buffer): boolean =>
  header.toString('hex', 0, 4) === '1f8b0804' && header.toString('hex', 10, 16) === '060042430200';

function listBlocks(file: SeekableFile): Blocks | undefined {
  const [inFile, inText] = [new GrowingArray(Float64Array), new GrowingArray(Float64Array)];
  let [position, offset] = [0, 0];
  while (position + BGZF_HEADER_BYTES <= file.size) {
    const header = file.read(position, BGZF_HEADER_BYTES);
    if (!isBgzf(header) || header.readUInt16LE(16) < BGZF_HEADER_BYTES) return undefined;
    inFile.push(position);
    inText.push(offset);
    position += header.readUInt16LE(16) + 1;
    offset += file.read(position - 4, 4).readUInt32LE(0);
  }
  inFile.push(position);
  inText.push(offset);
  return position === file.size ? { inFile: inFile.values(), inText: inText.values() } : undefined;
}

function inflateBlock(file: SeekableFile, { inFile }: Blocks, block: number): Buffer {
  const stored = file.read(inFile[block], inFile[block + 1] - inFile[block]);
  try {
    return gunzipSync(stored, { chunkSize: FIRST_READ, maxOutputLength: LARGEST_BGZF_BLOCK });
  } catch {
    throw badFile('DAMAGED_FILE', file, `the compressed data is corrupt at byte ${inFile[block]}.`);
  }
}

/** Offsets count decoded text, so a file is seekable only if its bytes are that text: no byte-order mark, no UTF-16. */
async function findAccess(path: string): Promise<Access> {
  const { chunks } = await openText(path);
  const text = ((await chunks.next()).value ?? Buffer.alloc(0)).subarray(0, BGZF_HEADER_BYTES);
  await chunks.return();
  return SeekableFile.use(path, (file) => {
    if (file.size >= text.length && file.read(0, text.length).equals(text)) return 'plain';
    const blocks = listBlocks(file);
    return blocks && inflateBlock(file, blocks, 0).subarray(0, text.length).equals(text) ? blocks : 'stream';
  });
}

async function accessOf(sites: SiteFile): Promise<Access> {
  const { path } = sites;
  return sites.openText ? 'stream' : (accesses.get(path) ?? accesses.set(path, await findAccess(path)));
}

export async function isSeekable(sites: SiteFile): Promise<boolean> {
  return (await accessOf(sites)) !== 'stream';
}

export const openFromStart = (sites: SiteFile): Promise<ByteStream> =>
  sites.openText?.() ?? openText(sites.path, MOST_SPARSE_EXPANSION);

export async function* skipping(chunks: AsyncGenerator<Buffer, void>, count: number): AsyncGenerator<Buffer, void> {
  for await (const chunk of chunks) {
    if (count < chunk.length) yield chunk.subarray(Math.max(0, count));
    count -= chunk.length;
  }
}

function* plainChunks(file: SeekableFile, offset: number): Generator<Buffer> {
  for (let size = FIRST_READ; offset < file.size; size = Math.min(LARGEST_READ, 2 * size)) {
    yield file.read(offset, Math.min(size, file.size - offset));
    offset += size;
  }
}

function* bgzfChunks(file: SeekableFile, blocks: Blocks, offset: number): Generator<Buffer> {
  const { inText } = blocks;
  let block = 0;
  for (let step = 2 ** 30; step >= 1; step /= 2) if (inText[block + step] <= offset) block += step;
  for (; block + 1 < inText.length; block++) {
    yield inflateBlock(file, blocks, block).subarray(Math.max(0, offset - inText[block]));
  }
}

export async function* textFrom(sites: SiteFile, offset: number): AsyncGenerator<Buffer, void> {
  const access = await accessOf(sites);
  if (access === 'stream') return yield* skipping((await openFromStart(sites)).chunks, offset);
  const file = new SeekableFile(sites.path);
  try {
    yield* access === 'plain' ? plainChunks(file, offset) : bgzfChunks(file, access, offset);
  } finally {
    file.close();
  }
}
