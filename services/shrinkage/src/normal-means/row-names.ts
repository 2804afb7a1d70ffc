import { GrowingArray, type Row, type TableWriter } from '@locusmesh/formats';

/** The names of millions of rows, kept as bytes: as strings they would take more memory than all the results. */
export class RowNames {
  private bytes = Buffer.allocUnsafe(1 << 16);
  private length = 0;
  private readonly ends = new GrowingArray(Int32Array);

  /** With a column of −1 the rows are numbered from 1. */
  constructor(private readonly column: number) {}

  add(row: Row): void {
    if (this.column < 0) return;
    const [start, end] = [row.starts[this.column], row.ends[this.column]];
    this.reserve(3 * (end - start), row);
    const { bytes } = this;
    let at = this.length;
    for (let i = start; i < end; i++) {
      const byte = row.bytes[i];
      // A doubled quote, or text that may be in another encoding, needs the reader's own decoding.
      if (byte >= 128 || byte === 34) {
        at = this.length + bytes.write(row.text(this.column), this.length);
        break;
      }
      bytes[at++] = byte;
    }
    this.ends.push((this.length = at));
  }

  write(writer: TableWriter, row: number): void {
    if (this.column < 0) writer.number(row + 1);
    else writer.copy(this.bytes, row ? this.ends.data[row - 1] : 0, this.ends.data[row]);
  }

  private reserve(size: number, row: Row): void {
    if (this.length + size <= this.bytes.length) return;
    if (this.length + size >= 2 ** 31) throw row.error('TOO_MANY_ROWS', 'the ids up to here take over 2 GB.');
    const longer = Buffer.allocUnsafe(2 * (this.length + size));
    this.bytes.copy(longer, 0, 0, this.length);
    this.bytes = longer;
  }
}
