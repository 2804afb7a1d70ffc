/**
 * Turns local error rates into q-values: for each included row, the mean rate of the included rows whose rate is at
 * most its own. The others get NaN. One object serves several columns, since its working space is as long as they are.
 */
export class TailMeans {
  private readonly sorted: Float64Array;
  private readonly means: Float64Array;
  /** Where each of many equal slices of [0, 1] begins among the sorted rates, which shortens the search for one. */
  private readonly starts: Int32Array;

  constructor(
    private readonly isIncluded: Uint8Array,
    count: number,
  ) {
    this.sorted = new Float64Array(count);
    this.means = new Float64Array(count);
    this.starts = new Int32Array((count >> 2) + 2);
  }

  of(rates: Float64Array): Float64Array {
    this.tabulate(rates);
    const { isIncluded, sorted, means, starts } = this;
    const slices = starts.length - 2;
    const result = new Float64Array(rates.length).fill(NaN);
    for (let i = 0; i < rates.length; i++) {
      if (!isIncluded[i]) continue;
      const slice = (rates[i] * slices) | 0;
      let low = starts[slice];
      let high = starts[slice + 1];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (sorted[middle] <= rates[i]) low = middle + 1;
        else high = middle;
      }
      result[i] = means[low - 1];
    }
    return result;
  }

  private tabulate(rates: Float64Array): void {
    const { isIncluded, sorted, means, starts } = this;
    const slices = starts.length - 2;
    starts.fill(0);
    for (let i = 0, count = 0; i < rates.length; i++) {
      if (!isIncluded[i]) continue;
      sorted[count++] = rates[i];
      starts[((rates[i] * slices) | 0) + 1]++;
    }
    for (let slice = 1; slice < starts.length; slice++) starts[slice] += starts[slice - 1];
    // Doubles that are not negative have the order of their bits, and integers sort faster.
    new BigUint64Array(sorted.buffer).sort();
    for (let i = 0, total = 0; i < sorted.length; i++) means[i] = (total += sorted[i]) / (i + 1);
  }
}
