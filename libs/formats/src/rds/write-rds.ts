import { closeSync, openSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { CODE, FLAG } from './codes';
import type { RObject } from './r-object';

const BLOCK_BYTES = 1 << 20;
/** Version 3, as written by R 4.0.0, for R 3.5.0 and later. */
const VERSIONS = [3, 0x040000, 0x030500];
/** R's NA is the NaN whose low word is 1954. */
const NA_REAL = Buffer.from('7ff00000000007a2', 'hex');

/** Each block is a gzip member, which R reads as one stream. */
class Serialiser {
  private readonly bytes = Buffer.allocUnsafe(BLOCK_BYTES);
  private readonly view = new DataView(this.bytes.buffer, this.bytes.byteOffset);
  private length = 0;

  constructor(private readonly file: number) {}

  header(magic: string): void {
    this.raw(Buffer.from(magic));
    for (const version of VERSIONS) this.integer(version);
    this.counted('UTF-8');
  }

  item(object: RObject): void {
    if (object.type === 'other') throw new TypeError('Only data can be written for R.');
    const { attributes } = object;
    const objectFlag = attributes?.has('class') ? FLAG.object : 0;
    this.integer(CODE[object.type] | objectFlag | (attributes?.size ? FLAG.attributes : 0));
    if (object.type === 'symbol') this.string(object.name);
    if (object.type === 'null' || object.type === 'symbol') return;
    this.integer(object.values.length);
    if (object.type === 'double') this.doubles(object.values);
    else if (object.type === 'character') for (const value of object.values) this.string(value);
    else if (object.type === 'list') for (const value of object.values) this.item(value);
    else for (const value of object.values) this.integer(value);
    if (attributes?.size) this.pairlist(attributes);
  }

  pairlist(members: Iterable<readonly [string, RObject]>): void {
    for (const [name, value] of members) {
      this.integer(CODE.pairlist | FLAG.tag);
      this.item({ type: 'symbol', name });
      this.item(value);
    }
    this.integer(CODE.null);
  }

  flush(): void {
    writeFileSync(this.file, gzipSync(this.bytes.subarray(0, this.length), { level: 1 }));
    this.length = 0;
  }

  private reserve(count: number): number {
    if (this.length + count > BLOCK_BYTES) this.flush();
    return (this.length += count) - count;
  }

  private integer(value: number): void {
    this.view.setInt32(this.reserve(4), value);
  }

  private doubles(values: Float64Array): void {
    for (let i = 0; i < values.length; i++) {
      if (Number.isNaN(values[i])) this.raw(NA_REAL);
      else this.view.setFloat64(this.reserve(8), values[i]);
    }
  }

  private raw(bytes: Buffer): void {
    for (const byte of bytes) this.view.setUint8(this.reserve(1), byte);
  }

  private counted(text: string): void {
    this.integer(Buffer.byteLength(text));
    this.raw(Buffer.from(text));
  }

  private string(text: string | null): void {
    this.integer(CODE.string | (text === null ? 0 : Buffer.byteLength(text) === text.length ? FLAG.ascii : FLAG.utf8));
    if (text === null) this.integer(-1);
    else this.counted(text);
  }
}

function serialise(path: string, magic: string, write: (serialiser: Serialiser) => void): void {
  const file = openSync(path, 'w');
  try {
    const serialiser = new Serialiser(file);
    serialiser.header(magic);
    write(serialiser);
    serialiser.flush();
  } finally {
    closeSync(file);
  }
}

/** For R's `readRDS`. NaN is written as NA. */
export function writeRds(path: string, object: RObject): void {
  serialise(path, 'X\n', (serialiser) => serialiser.item(object));
}

/** For R's `load`. */
export function writeRData(path: string, objects: Iterable<readonly [name: string, value: RObject]>): void {
  serialise(path, 'RDX3\nX\n', (serialiser) => serialiser.pairlist(objects));
}
