// The central directory of a zip archive, as PKWARE's APPNOTE.TXT lays it out, with its 64-bit extensions.
import { crc32 } from 'node:zlib';
import { badFile } from '@locusmesh/errors';
import { WORKBOOK_ADVICE } from './foreign-formats';
import { SeekableFile } from './seekable-file';

export interface ZipEntry {
  name: string;
  start: number;
  storedSize: number;
  size: number;
  checksum: number;
  isDeflated: boolean;
  isReadable: boolean;
}

const END_OF_DIRECTORY = Buffer.from('504b0506', 'hex');
const IN_ZIP64 = 0xffffffff;
/** Of Excel, OpenDocument and Numbers. */
const WORKBOOK_PARTS = ['[Content_Types].xml', 'xl/workbook.xml', 'content.xml', 'Index/Document.iwa'];
const METHOD = { stored: 0, deflated: 8 };

function readDirectory(file: SeekableFile): Buffer {
  const tailLength = Math.min(file.size, 65_557 + 20);
  const tail = file.read(file.size - tailLength, tailLength);
  const end = tail.lastIndexOf(END_OF_DIRECTORY);
  if (end < 0) throw new RangeError('no directory');
  if (tail.readUInt32LE(end + 16) !== IN_ZIP64)
    return file.read(tail.readUInt32LE(end + 16), tail.readUInt32LE(end + 12));
  const record = file.read(Number(tail.readBigUInt64LE(end - 12)), 56);
  return file.read(Number(record.readBigUInt64LE(48)), Number(record.readBigUInt64LE(40)));
}

/** Here `start` is still the position of the entry's own header. */
function listEntries(directory: Buffer): ZipEntry[] {
  const entries: ZipEntry[] = [];
  for (let at = 0; at < directory.length;) {
    const nameEnd = at + 46 + directory.readUInt16LE(at + 28);
    const extrasEnd = nameEnd + directory.readUInt16LE(at + 30);
    let wide = nameEnd;
    while (wide < extrasEnd && directory.readUInt16LE(wide) !== 1) wide += 4 + directory.readUInt16LE(wide + 2);
    wide -= 4;
    const [size, storedSize, start] = [24, 20, 42].map((offset) => {
      const narrow = directory.readUInt32LE(at + offset);
      return narrow === IN_ZIP64 ? Number(directory.readBigUInt64LE((wide += 8))) : narrow;
    });
    const method = directory.readUInt16LE(at + 10);
    const isEncrypted = (directory.readUInt16LE(at + 8) & 1) === 1;
    entries.push({
      name: directory.toString('utf8', at + 46, nameEnd),
      start,
      storedSize,
      size,
      checksum: directory.readUInt32LE(at + 16),
      isDeflated: method === METHOD.deflated,
      isReadable: !isEncrypted && Object.values(METHOD).includes(method),
    });
    at = extrasEnd + directory.readUInt16LE(at + 32);
  }
  return entries;
}

/** The largest entry outside `__MACOSX/`: the data, beside whatever notes came with it. */
export function findZipEntry(path: string): ZipEntry {
  return SeekableFile.use(path, (file) => {
    let entries: ZipEntry[];
    try {
      entries = listEntries(readDirectory(file)).filter(({ name }) => !name.startsWith('__MACOSX/'));
    } catch {
      throw badFile('DAMAGED_FILE', file, 'the zip archive is truncated or corrupt; fetch the file again.');
    }
    if (entries.some(({ name }) => WORKBOOK_PARTS.includes(name)))
      throw badFile('UNREADABLE_FORMAT', file, WORKBOOK_ADVICE);
    const entry = entries.sort((a, b) => b.size - a.size).at(0);
    if (!entry?.size) throw badFile('EMPTY_FILE', file, 'the zip archive holds no data.');
    if (!entry.isReadable) {
      throw badFile(
        'UNREADABLE_FORMAT',
        file,
        'the zip archive is encrypted or uses a rare compression; unpack it first.',
      );
    }
    const header = file.read(entry.start, 30);
    const start = entry.start + 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
    file.require(start, entry.storedSize);
    return { ...entry, start };
  });
}

/** Unlike gzip, raw deflate has no checksum of its own. */
export async function* verifyZipEntry(entry: ZipEntry, content: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  let [checksum, length] = [0, 0];
  for await (const chunk of content) {
    length += chunk.length;
    if (length > entry.size) throw new Error('it is longer than it says');
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.checksum) throw new Error('wrong checksum');
}
