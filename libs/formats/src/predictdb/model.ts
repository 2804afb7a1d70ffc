/** One variant of one gene's model. */
export interface ModelWeight {
  /** The `rsid` column, or the one that the reader was told to use instead. Empty where it is NULL. */
  rsid: string;
  /** Such as chr1_12345_A_G_b38. Older models have none. */
  varId?: string;
  /** Upper case, like `effectAllele`. */
  otherAllele: string;
  effectAllele: string;
  /** The change in expression for each copy of `effectAllele`. */
  weight: number;
}

/** A gene's weights, and its row of the `extra` table. What that lacks is undefined. */
export interface GeneModel {
  id: string;
  name?: string;
  /** Such as protein_coding. */
  type?: string;
  nSnpsInModel?: number;
  r2?: number;
  pValue?: number;
  qValue?: number;
  /** The slope of the inflation of z² in N·h² (Liang et al. 2025). */
  phi?: number;
  /** In the file's order. Empty for a gene that only `extra` lists. */
  weights: ModelWeight[];
}

export interface PredictDb {
  path: string;
  /** In the order of their ids. */
  genes: GeneModel[];
  /** Whether `extra` has a column `phi`. */
  hasPhi: boolean;
}
