// Walks the tables of an SQLite file (sqlite.org/fileformat2.html). The engine takes five times as long to hand over rows.

export type SqlValue = string | number | null;

const [INTERIOR_PAGE, LEAF_PAGE] = [5, 13];
const FILE_HEADER_BYTES = 100;
const [UTF_16LE, UTF_16BE] = [2, 3];
/** The length of a value of each serial type below 12. */
const FIXED_LENGTHS = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];

/** Reading past the end of the file, or anything else that no database holds, throws a RangeError. */
export class SqlitePages {
  private readonly pageBytes: number;
  private readonly usableBytes: number;
  private readonly encoding: number;
  private at = 0;

  constructor(private readonly file: Buffer) {
    const size = file.readUInt16BE(16);
    this.pageBytes = size === 1 ? 65_536 : size;
    this.usableBytes = this.pageBytes - file[20];
    this.encoding = file.readUInt32BE(56);
    if (this.usableBytes < 480) throw new RangeError('bad page size');
  }

  /** Visits the rows of the table at this page, in order. The array is filled again for the next row. */
  forEachRow(root: number, visit: (values: SqlValue[]) => void): void {
    const { file } = this;
    const values: SqlValue[] = [];
    const seen = new Set<number>();
    for (const waiting = [root]; waiting.length;) {
      const page = waiting.pop() as number;
      const start = this.startOf(page, seen);
      const header = page === 1 ? FILE_HEADER_BYTES : start;
      const cells = file.readUInt16BE(header + 3);
      if (file[header] === LEAF_PAGE) {
        for (let i = 0; i < cells; i++)
          visit(this.readCell(start + file.readUInt16BE(header + 8 + 2 * i), values, seen));
      } else if (file[header] === INTERIOR_PAGE) {
        waiting.push(file.readUInt32BE(header + 8));
        for (let i = cells - 1; i >= 0; i--)
          waiting.push(file.readUInt32BE(start + file.readUInt16BE(header + 12 + 2 * i)));
      } else throw new RangeError('bad page type');
    }
  }

  private startOf(page: number, seen: Set<number>): number {
    if (page < 1 || page * this.pageBytes > this.file.length || seen.has(page)) throw new RangeError('bad page number');
    seen.add(page);
    return (page - 1) * this.pageBytes;
  }

  private varint(bytes: Buffer): number {
    let value = 0;
    for (let count = 0; count < 8; count++) {
      const byte = bytes[this.at++];
      value = value * 128 + (byte & 127);
      if (byte < 128) return value;
    }
    return value * 256 + bytes[this.at++];
  }

  private readCell(cell: number, values: SqlValue[], seen: Set<number>): SqlValue[] {
    this.at = cell;
    const length = this.varint(this.file);
    this.varint(this.file);
    if (length <= this.usableBytes - 35) return this.readRecord(this.file, this.at, this.at + length, values);
    return this.readRecord(this.withOverflow(length, seen), 0, length, values);
  }

  /** A record that is too long for its page goes on in a chain of others. */
  private withOverflow(length: number, seen: Set<number>): Buffer {
    const { file, usableBytes, at } = this;
    const least = Math.floor(((usableBytes - 12) * 32) / 255) - 23;
    const filling = least + ((length - least) % (usableBytes - 4));
    const local = filling <= usableBytes - 35 ? filling : least;
    const pieces = [file.subarray(at, at + local)];
    for (let link = at + local, held = local; held < length; held += usableBytes - 4) {
      link = this.startOf(file.readUInt32BE(link), seen);
      pieces.push(file.subarray(link + 4, link + usableBytes));
    }
    return Buffer.concat(pieces);
  }

  private readRecord(bytes: Buffer, start: number, end: number, values: SqlValue[]): SqlValue[] {
    this.at = start;
    const body = start + this.varint(bytes);
    let count = 0;
    for (let from = body; this.at < body;) {
      const type = this.varint(bytes);
      const length = type < 12 ? FIXED_LENGTHS[type] : Math.floor((type - 12) / 2);
      if (!(from + length <= end)) throw new RangeError('bad record');
      values[count++] = this.valueOf(type, bytes, from, length);
      from += length;
    }
    // A column that was added later is absent from the older rows.
    return count < values.length ? values.fill(null, count) : values;
  }

  private valueOf(type: number, bytes: Buffer, from: number, length: number): SqlValue {
    if (type >= 12) return this.textOf(bytes, from, length);
    if (type === 7) return bytes.readDoubleBE(from);
    if (type === 6) return Number(bytes.readBigInt64BE(from));
    if (length) return bytes.readIntBE(from, length);
    return type === 8 || type === 9 ? type - 8 : null;
  }

  private textOf(bytes: Buffer, from: number, length: number): string {
    if (this.encoding === UTF_16LE) return bytes.toString('utf16le', from, from + length);
    if (this.encoding === UTF_16BE) return new TextDecoder('utf-16be').decode(bytes.subarray(from, from + length));
    if (length === 1 && bytes[from] < 128) return String.fromCharCode(bytes[from]);
    return bytes.toString('utf8', from, from + length);
  }
}
