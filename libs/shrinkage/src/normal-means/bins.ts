import type { Observations } from './observations';

const { floor, imul, log, max, sqrt } = Math;

// A cell's size, in standard errors and in log s. On a million rows, a prior fitted to such cells is within 0.001 of
// the greatest log-likelihood.
const CELL_WIDTH = 0.05;
const CELL_HEIGHT = 0.02;
const LEAST_BINNED_ROWS = 2000;

// What a cell holds. The sums are of the distance from its first row, in units of that row's s.
const [COLUMN, LEVEL, FIRST_X, FIRST_S, WEIGHT, SUM, SQUARES, VARIANCES, FIELDS] = [0, 1, 2, 3, 4, 5, 6, 7, 8];

/** The occupied cells of a plane, by open addressing. */
class Cells {
  count = 0;
  data = new Float64Array(4096 * FIELDS);
  /** One more than a cell's number, or 0. At most half are taken. */
  private slots = new Int32Array(8192);

  /** Where the cell's fields begin in `data`. A new cell has no weight. */
  find(column: number, level: number): number {
    const slot = this.slotOf(column, level);
    if (this.slots[slot] > 0) return (this.slots[slot] - 1) * FIELDS;
    const at = this.count * FIELDS;
    this.data[at + COLUMN] = column;
    this.data[at + LEVEL] = level;
    this.slots[slot] = ++this.count;
    if (2 * this.count === this.slots.length) this.grow();
    return at;
  }

  private slotOf(column: number, level: number): number {
    const { slots, data } = this;
    const hash = imul((column | 0) + imul(level, 0x3c6ef35f), 0x9e3779b1);
    for (let slot = hash ^ (hash >>> 15); ; slot++) {
      slot &= slots.length - 1;
      const at = (slots[slot] - 1) * FIELDS;
      if (at < 0 || (data[at + COLUMN] === column && data[at + LEVEL] === level)) return slot;
    }
  }

  private grow(): void {
    const data = new Float64Array(2 * this.data.length);
    data.set(this.data);
    this.data = data;
    this.slots = new Int32Array(2 * this.slots.length);
    for (let cell = 0; cell < this.count; cell++) {
      this.slots[this.slotOf(data[cell * FIELDS + COLUMN], data[cell * FIELDS + LEVEL])] = cell + 1;
    }
  }
}

function centresOf({ count, data }: Cells): Observations {
  const [x, s, weights] = [new Float64Array(count), new Float64Array(count), new Float64Array(count)];
  for (let cell = 0, at = 0; cell < count; cell++, at += FIELDS) {
    const weight = data[at + WEIGHT];
    const shift = data[at + SUM] / weight;
    const lostVariance = max(0, data[at + SQUARES] / weight - shift * shift);
    x[cell] = data[at + FIRST_X] + shift * data[at + FIRST_S];
    // Merging takes this variance out of the data, so it comes out of the noise too (Sheppard's correction).
    s[cell] = data[at + FIRST_S] * sqrt(data[at + VARIANCES] / weight - lostVariance);
    weights[cell] = weight;
  }
  return { x, s, weights };
}

/** Merges rows of nearly the same x and s, for fitting a prior. Data that this would not halve come back as they are. */
export function binned(rows: Observations): Observations {
  const { x, s, weights } = rows;
  if (x.length < LEAST_BINNED_ROWS) return rows;
  const cells = new Cells();
  const unitsByLevel = new Map<number, number>();
  let [lastS, level, perWidth] = [NaN, 0, 0];
  for (let i = 0; i < x.length; i++) {
    const weight = weights ? weights[i] : 1;
    if (weight === 0) continue;
    if (s[i] !== lastS) {
      lastS = s[i];
      level = floor(log(lastS / s[0]) / CELL_HEIGHT + 0.5) | 0;
      perWidth = unitsByLevel.get(level) ?? 0;
      if (perWidth === 0) unitsByLevel.set(level, (perWidth = 1 / (CELL_WIDTH * lastS)));
    }
    const at = cells.find(floor(x[i] * perWidth + 0.5), level);
    const { data } = cells;
    if (data[at + WEIGHT] === 0) {
      if (2 * cells.count > x.length) return rows;
      data[at + FIRST_X] = x[i];
      data[at + FIRST_S] = lastS;
    }
    const unit = 1 / data[at + FIRST_S];
    const distance = (x[i] - data[at + FIRST_X]) * unit;
    data[at + WEIGHT] += weight;
    data[at + SUM] += weight * distance;
    data[at + SQUARES] += weight * distance * distance;
    data[at + VARIANCES] += weight * (lastS * unit) * (lastS * unit);
  }
  return centresOf(cells);
}
