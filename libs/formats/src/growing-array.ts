type NumberArray = Float64Array | Float32Array | Int32Array | Uint8Array;

/** A typed array for a reader that does not know how many rows will come. */
export class GrowingArray<Data extends NumberArray> {
  length = 0;
  /** Longer than `length`, and replaced as it grows. */
  data: Data;

  constructor(private readonly Type: new (length: number) => Data) {
    this.data = new Type(1024);
  }

  push(value: number): void {
    if (this.length === this.data.length) {
      const longer = new this.Type(2 * this.length);
      longer.set(this.data);
      this.data = longer;
    }
    this.data[this.length++] = value;
  }

  /** A view of the values, not a copy. */
  values(): Data {
    return this.data.subarray(0, this.length) as Data;
  }
}
