/** susieR's name for an effect, which is counted from 0 here, and for its credible set. */
export const effectName = (effect: number): string => `L${effect + 1}`;
