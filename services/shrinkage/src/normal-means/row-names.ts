import type { Row, TableWriter } from '@locusmesh/formats';
import { TextList } from '@locusmesh/formats/ids';

const QUOTE = 34;

/** The names of millions of rows, kept as bytes: as strings they would take more memory than all the results. */
export class RowNames {
  private readonly names = new TextList();

  /** With a column of −1 the rows are numbered from 1. */
  constructor(private readonly column: number) {}

  add(row: Row): void {
    if (this.column < 0) return;
    const { bytes } = row;
    const start = row.starts[this.column];
    const end = row.ends[this.column];
    if (!this.names.hasRoomFor(3 * (end - start)))
      throw row.error('TOO_MANY_ROWS', 'the ids up to here take over 2 GB.');
    let at = start;
    while (at < end && bytes[at] < 128 && bytes[at] !== QUOTE) at++;
    // A doubled quote, or text that may be in another encoding, needs the reader's own decoding.
    if (at < end) this.names.addText(row.text(this.column));
    else this.names.add(bytes, start, end);
  }

  write(writer: TableWriter, row: number): void {
    if (this.column < 0) writer.number(row + 1);
    else this.names.write(row, writer);
  }
}
