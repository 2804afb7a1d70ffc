// The strong and random sets of mash's input, as the GTEx workflow of Urbut et al. (2019) chooses them.
import { type Matrix, normalQuantileOfLog } from '@locusmesh/math';

/** What mash is told of an effect whose standard error was 0: nothing. */
const UNINFORMATIVE_SE = 1000;

/** Rows by conditions, with NaN where absent. */
export type QtlResults = Record<'beta' | 'se' | 'pval', Matrix>;

/** z comes from p, which may be of another test than beta/se. Only a p of 0 leaves nothing but that ratio. */
export function toMashInput(beta: number, se: number, p: number): { b: number; s: number; z: number } {
  const b = Number.isNaN(beta) ? 0 : beta;
  if (se === 0) return { b, s: UNINFORMATIVE_SE, z: 0 };
  const size = p > 0 ? normalQuantileOfLog(Math.log(p) - Math.LN2) : b / se;
  return { b, s: se, z: b && Math.sign(b) * Math.abs(size) };
}

function completeRows({ se, pval }: QtlResults): number[] {
  const { rows, columns } = pval;
  const complete: number[] = [];
  for (let row = 0; row < rows; row++) {
    let at = row * columns;
    while (at < (row + 1) * columns && Number.isFinite(pval.data[at]) && Number.isFinite(se.data[at])) at++;
    if (at === (row + 1) * columns) complete.push(row);
  }
  return complete;
}

function strongestRow({ beta, se, pval }: QtlResults, rows: number[]): number {
  let [strongest, least] = [rows[0], Infinity];
  for (const row of rows) {
    for (let at = row * pval.columns; at < (row + 1) * pval.columns; at++) {
      // Rows whose p is 0 rank below all others, by |z|.
      const rank = pval.data[at] || -Math.abs(toMashInput(beta.data[at], se.data[at], 0).z);
      if (rank < least) [strongest, least] = [row, rank];
    }
  }
  return strongest;
}

/**
 * Of a gene's rows that are complete in every condition, the one with the least p, and `randomCount` others (all, if
 * it is negative) at even steps. Undefined if no row is complete.
 */
export function choosePairs(
  results: QtlResults,
  randomCount: number,
): { strong: number; random: number[] } | undefined {
  const complete = completeRows(results);
  if (!complete.length) return undefined;
  const strong = strongestRow(results, complete);
  const others = complete.filter((row) => row !== strong);
  if (randomCount < 0 || others.length < randomCount) return { strong, random: others };
  const offset = Math.floor(others.length / (2 * randomCount));
  const random = Array.from(
    { length: randomCount },
    (_, i) => others[Math.floor((i * others.length) / randomCount) + offset],
  );
  return { strong, random };
}
