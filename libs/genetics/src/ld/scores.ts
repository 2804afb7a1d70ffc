import type { Genotypes } from '../genotypes';
import { Tiles } from './tiles';

/** Genetic positions are decimal text, so a distance equal to the window may exceed it in the last bit. */
const WINDOW_SLACK = 1e-9;

interface Entry<Variant> {
  variant: Variant;
  coordinate: number;
  genotypes: Genotypes;
  score: number;
}

/**
 * LD scores (Bulik-Sullivan et al. 2015) of a stream of variants: the sum of r² − (1 − r²)/(n − 2) over the exact
 * window. It holds only the variants that a later one can still reach.
 */
export class LdScorer<Variant> {
  private readonly tiles: Tiles;
  /** Those from `compared` on have not yet been set against the ones before them. */
  private entries: Entry<Variant>[] = [];
  private compared = 0;

  constructor(
    private readonly sampleCount: number,
    private readonly window: number,
    /** Called in the order in which the variants came. */
    private readonly onScore: (variant: Variant, score: number) => void,
  ) {
    this.tiles = new Tiles(sampleCount);
  }

  /** Coordinates must not fall within a chromosome. */
  add(variant: Variant, coordinate: number, genotypes: Genotypes): void {
    this.entries.push({ variant, coordinate, genotypes: genotypes.copy(), score: 1 });
    if (this.entries.length - this.compared < this.tiles.size) return;
    this.compareNewest();
    this.release(this.entries.findIndex((entry) => this.reaches(entry.coordinate, coordinate)));
  }

  endChromosome(): void {
    if (this.entries.length > this.compared) this.compareNewest();
    this.release(this.entries.length);
  }

  private reaches(from: number, to: number): boolean {
    return to - from <= this.window + WINDOW_SLACK;
  }

  private release(count: number): void {
    for (const { variant, score } of this.entries.splice(0, count)) this.onScore(variant, score);
    this.compared -= count;
  }

  private compareNewest(): void {
    const { entries, compared, tiles } = this;
    const newest = entries.slice(compared);
    const coordinates = Float64Array.from(newest, ({ coordinate }) => coordinate);
    const gains = new Float64Array(newest.length);
    const bias = 1 / (this.sampleCount - 2);
    tiles.setColumns(newest.map(({ genotypes }) => genotypes));
    for (let top = 0; top < entries.length; top += tiles.size) {
      const rows = entries.slice(top, top + tiles.size);
      const { columns, data } = tiles.correlateRows(rows.map(({ genotypes }) => genotypes));
      for (const [i, row] of rows.entries()) {
        let gain = 0;
        for (
          let k = Math.max(0, top + i + 1 - compared);
          k < columns && this.reaches(row.coordinate, coordinates[k]);
          k++
        ) {
          const r = data[i * columns + k];
          const term = r * r - (1 - r * r) * bias;
          gain += term;
          gains[k] += term;
        }
        row.score += gain;
      }
    }
    for (const [k, entry] of newest.entries()) entry.score += gains[k];
    this.compared = entries.length;
  }
}
