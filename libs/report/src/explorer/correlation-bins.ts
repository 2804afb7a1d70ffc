/** LocusXcanR's colours. Its green, orange and red are hard to tell apart, so each bin has a shape too. */
export const CORRELATION_BINS = [
  { label: '0–0.2', most: 0.2, colour: '#CCCCCC', symbol: 'circle' },
  { label: '0.2–0.4', most: 0.4, colour: '#333FFF', symbol: 'cross' },
  { label: '0.4–0.6', most: 0.6, colour: '#00FF00', symbol: 'diamond' },
  { label: '0.6–0.8', most: 0.8, colour: '#FF9900', symbol: 'wye' },
  { label: '0.8–1', most: Infinity, colour: '#FF0000', symbol: 'hexagon' },
] as const;

/** By absolute value, with the upper limit inside. −1 for a correlation that is not known. */
export function binOf(correlation: number | null): number {
  return correlation === null ? -1 : CORRELATION_BINS.findIndex(({ most }) => Math.abs(correlation) <= most);
}
