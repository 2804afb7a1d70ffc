// Zstandard's frames (RFC 8878). The decoder unpacks at once all that it is given, so it gets a block at a time.
import { badFile, formatBytes } from '@locusmesh/errors';
import { XxHash } from '@locusmesh/math/xxhash';
import { LARGEST_ZSTD_WINDOW } from '../limits';

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const REPEATED_BYTE_BLOCK = 1;
const LARGEST_BLOCK = 1 << 17;

/** Hands out a stream in pieces of the lengths asked for. */
class Pieces {
  private held: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncGenerator<Buffer, void>) {}

  async has(count: number): Promise<boolean> {
    while (this.held.length < count) {
      const next = await this.chunks.next();
      if (next.done) return false;
      this.held = Buffer.concat([this.held, next.value]);
    }
    return true;
  }

  async take(count: number): Promise<Buffer> {
    if (!(await this.has(count))) throw new Error('unexpected end of file');
    const piece = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    return piece;
  }
}

interface FrameHeader {
  bytes: Buffer;
  window: number;
  checksumBytes: number;
}

async function readFrameHeader(magic: Buffer, input: Pieces): Promise<FrameHeader> {
  if (magic.readUInt32LE(0) !== FRAME_MAGIC) throw new Error('a frame should begin here');
  const [flags] = await input.take(1);
  const isOneSegment = (flags >> 5) & 1;
  const sizeBytes = flags >> 6 ? 1 << (flags >> 6) : isOneSegment;
  const rest = await input.take(1 - isOneSegment + [0, 1, 2, 4][flags & 3] + sizeBytes);
  const window = isOneSegment
    ? rest.subarray(-sizeBytes).reduceRight((size, byte) => 256 * size + byte, 0)
    : 2 ** (10 + (rest[0] >> 3)) * (1 + (rest[0] & 7) / 8);
  return { bytes: Buffer.concat([magic, Buffer.of(flags), rest]), window, checksumBytes: flags & 4 };
}

async function* unpackFrame(header: FrameHeader, input: Pieces): AsyncGenerator<Buffer, void> {
  const { Decompress } = await import('fzstd');
  const ready: Buffer[] = [];
  const hash = header.checksumBytes ? new XxHash() : undefined;
  const decompressor = new Decompress((bytes) => bytes.length && ready.push(Buffer.from(bytes)));
  for (let [opening, isLast] = [header.bytes, false]; !isLast; opening = Buffer.alloc(0)) {
    const blockHeader = await input.take(3);
    const bits = blockHeader.readUIntLE(0, 3);
    if (bits >> 3 > LARGEST_BLOCK) throw new Error('a block is too long');
    isLast = (bits & 1) === 1;
    const length = ((bits >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : bits >> 3;
    const content = await input.take(length + (isLast ? header.checksumBytes : 0));
    decompressor.push(Buffer.concat([opening, blockHeader, content]), isLast);
    for (const bytes of ready) hash?.add(bytes);
    if (isLast && hash && hash.digest() !== content.readUInt32LE(length)) throw new Error('its checksum is wrong');
    yield* ready.splice(0);
  }
}

async function skipFrame(input: Pieces): Promise<void> {
  for (let left = (await input.take(4)).readUInt32LE(0); left > 0; left -= LARGEST_BLOCK)
    await input.take(Math.min(left, LARGEST_BLOCK));
}

export async function* throughZstd(path: string, chunks: AsyncGenerator<Buffer, void>): AsyncGenerator<Buffer, void> {
  const input = new Pieces(chunks);
  try {
    while (await input.has(1)) {
      const magic = await input.take(4);
      if (magic.readUInt32LE(0) >>> 4 === SKIPPABLE_MAGIC) {
        await skipFrame(input);
        continue;
      }
      const header = await readFrameHeader(magic, input);
      if (header.window > LARGEST_ZSTD_WINDOW) {
        const cause = `its Zstandard window is past the limit of ${formatBytes(LARGEST_ZSTD_WINDOW)}; unpack it first.`;
        throw badFile('FILE_TOO_LARGE', { path }, cause);
      }
      yield* unpackFrame(header, input);
    }
  } finally {
    await chunks.return();
  }
}
