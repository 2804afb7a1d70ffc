export interface VariantAtPosition {
  /** Without `chr`. */
  chrom: string;
  pos: number;
  ref: string;
  alt: string;
}

const VAR_ID = /^(?:chr)?([0-9]+|XY|X|Y|MT?)[_:]([0-9]+)[_:]([ACGT]+)[_:]([ACGT]+)(?:[_:]b\d+)?$/i;

/** Takes apart an id such as chr1_12345_A_G_b38 or 1:12345:A:G. */
export function parseVarId(id: string): VariantAtPosition | undefined {
  const parts = VAR_ID.exec(id);
  if (!parts) return undefined;
  const [, chrom, pos, ref, alt] = parts;
  return { chrom: chrom.toUpperCase(), pos: Number(pos), ref: ref.toUpperCase(), alt: alt.toUpperCase() };
}
