const Z_95 = 1.959963984540054;

export interface Share {
  share: number;
  lower: number;
  upper: number;
}

/** A share of independent trials, with Wilson's (1927) 95% interval, which stays useful at 0 and 1. NaN for none. */
export function wilsonShare(successes: number, trials: number): Share {
  const share = successes / trials;
  const pull = Z_95 ** 2 / trials;
  const centre = (share + pull / 2) / (1 + pull);
  const reach = Math.sqrt(pull * share * (1 - share) + pull ** 2 / 4) / (1 + pull);
  return { share, lower: share === 0 ? 0 : centre - reach, upper: share === 1 ? 1 : centre + reach };
}
