import { type MashOptionsDefaults, mashOptionsDefaults, withDefaults } from '@locusmesh/contracts/defaults';

export interface MashOptions extends Partial<MashOptionsDefaults> {
  /** Analyse differences from this condition, or from the `mean`. */
  ref?: string;
  estimateV?: 'simple' | 'em';
  /** The rows, from 0, that the data-driven matrices are learnt from: those of `strong` if it is given. Default: all. */
  subset?: ArrayLike<number>;
  /** Instead, the rows where ash gives some condition an lfsr below this. */
  subsetLfsr?: number;
  /** Add matrices from this many principal components. */
  npc?: number;
  /** Add matrices from the factors that flash finds. */
  flash?: 'default' | 'nonneg';
  /** The most steps of deconvolution. Default: no limit. */
  edMaxiter?: number;
  /** The scales, as standard deviations. Default: from the data. */
  grid?: readonly number[];
  onProgress?: (stage: string, done: number, total: number) => void;
}

export type MashSettings = MashOptionsDefaults & MashOptions;

export const settingsOf = (options: MashOptions): MashSettings => withDefaults(mashOptionsDefaults, options);
