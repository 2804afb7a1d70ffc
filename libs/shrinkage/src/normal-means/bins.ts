import { kernelVector, logInto, withKernelScope } from '@locusmesh/math';
import { type Observations, hasEqualErrors, rangeOf } from './observations';

const { exp, floor, imul, log, max, sqrt } = Math;

// A cell's size, in standard errors and in log s. On a million rows, a point-normal prior fitted to such cells was
// within 0.003 of the greatest log-likelihood, which leaves one or two steps to take on the rows themselves.
const CELL_WIDTH = 0.05;
const CELL_HEIGHT = 0.02;
const LEAST_BINNED_ROWS = 2000;
const BLOCK = 1024;

// What a cell holds. The sums are of the distance from its first row, in units of that row's s.
const COLUMN = 0;
const LEVEL = 1;
const FIRST_X = 2;
const FIRST_S = 3;
const WEIGHT = 4;
const SUM = 5;
const SQUARES = 6;
const VARIANCES = 7;
const FIELDS = 8;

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

/** For each cell, its weight and the weighted sums of its rows' offsets and their squares, all in widths. */
function histogram({ x, weights }: Observations, perWidth: number, first: number, count: number): Float64Array {
  const sums = new Float64Array(3 * count);
  for (let i = 0; i < x.length; i++) {
    const weight = weights ? weights[i] : 1;
    const position = x[i] * perWidth - first;
    const cell = (position + 0.5) | 0;
    const offset = position - cell;
    sums[3 * cell] += weight;
    sums[3 * cell + 1] += weight * offset;
    sums[3 * cell + 2] += weight * offset * offset;
  }
  return sums;
}

/** With one s and a modest range, the cells are a plain histogram. */
function binnedAlongX(rows: Observations): Observations | undefined {
  const { x, s } = rows;
  const [least, most] = rangeOf(x);
  const width = CELL_WIDTH * s[0];
  const first = floor(least / width + 0.5) - 1;
  const count = floor(most / width + 0.5) - first + 2;
  if (count > x.length) return undefined;
  const sums = histogram(rows, 1 / width, first, count);
  const cells = { x: new Float64Array(count), s: new Float64Array(count), weights: new Float64Array(count) };
  let taken = 0;
  for (let cell = 0; cell < count; cell++) {
    const weight = sums[3 * cell];
    if (weight === 0) continue;
    const shift = sums[3 * cell + 1] / weight;
    cells.x[taken] = (first + cell + shift) * width;
    cells.s[taken] = s[0] * sqrt(1 - CELL_WIDTH ** 2 * max(0, sums[3 * cell + 2] / weight - shift * shift));
    cells.weights[taken++] = weight;
  }
  return { x: cells.x.subarray(0, taken), s: cells.s.subarray(0, taken), weights: cells.weights.subarray(0, taken) };
}

function binnedOnPlane(rows: Observations): Observations {
  const { x, s, weights } = rows;
  const [leastS, mostS] = rangeOf(s);
  const cells = new Cells();
  const perWidths = new Float64Array(log(mostS / leastS) / CELL_HEIGHT + 2).map(
    (_, level) => 1 / (CELL_WIDTH * leastS * exp(level * CELL_HEIGHT)),
  );
  const levels = kernelVector(BLOCK);
  for (let i = 0; i < x.length; i++) {
    if (i % BLOCK === 0) {
      for (let j = 0; j < BLOCK && i + j < x.length; j++) levels[j] = s[i + j] / leastS;
      logInto(levels, levels);
    }
    const weight = weights ? weights[i] : 1;
    if (weight === 0) continue;
    const level = (levels[i % BLOCK] * (1 / CELL_HEIGHT) + 0.5) | 0;
    const at = cells.find(floor(x[i] * perWidths[level] + 0.5), level);
    const { data } = cells;
    if (data[at + WEIGHT] === 0) {
      if (2 * cells.count > x.length) return rows;
      data[at + FIRST_X] = x[i];
      data[at + FIRST_S] = s[i];
    }
    const unit = 1 / data[at + FIRST_S];
    const distance = (x[i] - data[at + FIRST_X]) * unit;
    data[at + WEIGHT] += weight;
    data[at + SUM] += weight * distance;
    data[at + SQUARES] += weight * distance * distance;
    data[at + VARIANCES] += weight * (s[i] * unit) * (s[i] * unit);
  }
  return centresOf(cells);
}

/** Merges rows of nearly the same x and s, for fitting a prior. Few or scattered rows come back as they are. */
export function binned(rows: Observations): Observations {
  if (rows.x.length < LEAST_BINNED_ROWS) return rows;
  return (hasEqualErrors(rows) && binnedAlongX(rows)) || withKernelScope(() => binnedOnPlane(rows));
}

/**
 * The rows on which a fit to the bins must end. Bins of rows with one s differ from them only in third moments, and
 * are as good as the rows themselves.
 */
export function rowsToEndOn(rows: Observations, cells: Observations): Observations {
  return cells === rows || hasEqualErrors(rows) ? cells : rows;
}
