type NumberArray = Float64Array | Float32Array | Int32Array | Uint8Array;

/** A typed array for a reader that does not know how many rows will come. */
export class GrowingArray<Data extends NumberArray> {
  length = 0;
  /** Longer than `length`, and replaced as it grows. */
  data: Data;

  constructor(
    private readonly Type: new (length: number) => Data,
    room = 1024,
  ) {
    this.data = new Type(room);
  }

  push(value: number): void {
    if (this.length === this.data.length) this.grow(1);
    this.data[this.length++] = value;
  }

  /** Adds this many values, and returns a view of them to fill. */
  extend(count: number): Data {
    if (this.length + count > this.data.length) this.grow(count);
    return this.data.subarray(this.length, (this.length += count)) as Data;
  }

  /** Takes out the values at these places, which ascend. */
  remove(places: readonly number[]): void {
    for (const [k, place] of places.entries()) this.data.copyWithin(place - k, place + 1, places[k + 1] ?? this.length);
    this.length -= places.length;
  }

  private grow(count: number): void {
    const longer = new this.Type(this.length + Math.max(this.length, count));
    longer.set(this.values());
    this.data = longer;
  }

  /** A view of the values, not a copy. */
  values(): Data {
    return this.data.subarray(0, this.length) as Data;
  }
}
