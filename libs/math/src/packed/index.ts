import { packedKernels } from '../generated/packed';
import { kernelArray, kernelVector } from '../kernel-memory';

const TILE_BYTES = 8;
const TILE_COLUMNS = 4 * TILE_BYTES;

/** A matrix of 0, 1 and 2 in kernel memory, at two bits an entry. Its products are exact to double precision. */
export class PackedMatrix {
  private readonly tiles: number;
  private readonly bytes: Uint8Array;
  private readonly tables = kernelVector(256 * TILE_BYTES);
  private readonly padded: Float64Array;
  private readonly listed: Int32Array;
  private readonly perRow: Float64Array;

  constructor(
    readonly rows: number,
    readonly columns: number,
  ) {
    this.tiles = Math.ceil(columns / TILE_COLUMNS);
    this.bytes = kernelArray<Uint8Array>(Uint8Array, this.tiles * rows * TILE_BYTES);
    this.padded = kernelVector(this.tiles * TILE_COLUMNS);
    this.listed = kernelArray<Int32Array>(Int32Array, rows);
    this.perRow = kernelVector(rows);
  }

  /** Takes four entries a byte, from the low end. A 3 is stored as 0, and its column is passed to `onThree`. */
  setRow(row: number, packed: Uint8Array, onThree: (column: number) => void): void {
    const { bytes, rows } = this;
    for (let i = 0; i < packed.length; i++) {
      const threes = packed[i] & (packed[i] >> 1) & 0x55;
      bytes[((i >> 3) * rows + row) * TILE_BYTES + (i & 7)] = packed[i] & ~(3 * threes);
      if (threes) for (let k = 0; k < 4; k++) if ((threes >> (2 * k)) & 1) onThree(4 * i + k);
    }
  }

  /** out = A x */
  dotRows(x: Float64Array, out: Float64Array): void {
    const { padded, perRow, rows } = this;
    const { dotTile } = packedKernels();
    padded.fill(0, this.columns).set(x);
    perRow.fill(0);
    for (let tile = 0; tile < this.tiles; tile++) {
      dotTile(this.tileAt(tile), rows, this.valuesAt(tile), this.tables.byteOffset, perRow.byteOffset);
    }
    out.set(perRow);
  }

  /** out = A'w. Rows of zero weight are never read. */
  combineRows(weights: Float64Array, out: Float64Array): void {
    const { listed, perRow, tables } = this;
    const { combineTile } = packedKernels();
    let count = 0;
    for (let i = 0; i < this.rows; i++) {
      if (weights[i] === 0) continue;
      listed[count] = i;
      perRow[count++] = weights[i];
    }
    for (let tile = 0; tile < this.tiles; tile++) {
      combineTile(
        this.tileAt(tile),
        listed.byteOffset,
        perRow.byteOffset,
        count,
        tables.byteOffset,
        this.valuesAt(tile),
      );
    }
    out.set(this.padded.subarray(0, this.columns));
  }

  private tileAt(tile: number): number {
    return this.bytes.byteOffset + tile * this.rows * TILE_BYTES;
  }

  private valuesAt(tile: number): number {
    return this.padded.byteOffset + 8 * tile * TILE_COLUMNS;
  }
}
