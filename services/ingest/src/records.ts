const BLOCK_BITS = 14;
const BLOCK_RECORDS = 1 << BLOCK_BITS;

/** Millions of records of a few numbers each. They are kept in blocks, so that growing copies nothing. */
export class Records {
  count = 0;
  private readonly blocks: Float64Array[] = [];

  constructor(private readonly width: number) {}

  /** Adds a record of zeros, and returns its number. */
  add(): number {
    if (this.count % BLOCK_RECORDS === 0) this.blocks.push(new Float64Array(BLOCK_RECORDS * this.width));
    return this.count++;
  }

  get(record: number, field: number): number {
    return this.blocks[record >> BLOCK_BITS][(record & (BLOCK_RECORDS - 1)) * this.width + field];
  }

  set(record: number, field: number, value: number): void {
    this.blocks[record >> BLOCK_BITS][(record & (BLOCK_RECORDS - 1)) * this.width + field] = value;
  }
}
