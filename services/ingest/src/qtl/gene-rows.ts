import { closeSync, openSync, writeFileSync } from 'node:fs';
import { GrowingArray, SeekableFile } from '@locusmesh/formats';
import { TextList } from '@locusmesh/formats/ids';

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

/** Rows of one gene in one condition, in the file's order. */
export class GeneRows {
  readonly variants = new TextList();
  /** Each row's beta, se and p. */
  readonly values = new GrowingArray(Float64Array);

  constructor(readonly gene: string) {}

  get count(): number {
    return this.variants.count;
  }

  /** The memory that it holds. */
  get bytes(): number {
    return this.values.data.byteLength + this.variants.bytes.length + 8 * this.count;
  }
}

/** A scratch file for rows that must wait. */
export class Spill {
  private readonly file: number;
  private size = 0;

  constructor(private readonly path: string) {
    this.file = openSync(path, 'w');
  }

  /** Returns where they went. */
  put({ variants, values, count }: GeneRows): number {
    const starts = new Int32Array(count + 1).map((_, i) => variants.start(i));
    const text = variants.bytes.subarray(0, starts[count]);
    const record = Buffer.concat([Int32Array.of(count), starts, values.values(), text].map(bytesOf));
    writeFileSync(this.file, record);
    return (this.size += record.length) - record.length;
  }

  /** The rows at these places, one after another. */
  take(gene: string, places: number[]): GeneRows {
    const rows = new GeneRows(gene);
    SeekableFile.use(this.path, (file) => {
      for (const place of places) {
        const count = file.read(place, 4).readInt32LE();
        const [starts, values] = [new Int32Array(count + 1), new Float64Array(3 * count)];
        file.readInto(starts, place + 4);
        file.readInto(values, place + 4 + starts.byteLength);
        const text = file.read(place + 4 + starts.byteLength + values.byteLength, starts[count]);
        for (let i = 0; i < count; i++) rows.variants.add(text, starts[i], starts[i + 1]);
        for (let i = 0; i < values.length; i++) rows.values.push(values[i]);
      }
    });
    return rows;
  }

  close(): void {
    closeSync(this.file);
  }
}
