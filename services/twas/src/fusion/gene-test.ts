import type { FusionRequest } from '@locusmesh/contracts';
import { quote } from '@locusmesh/errors';
import type { Cell } from '@locusmesh/formats';
import { type FusionModel, weightsOf } from '@locusmesh/formats/fusion';
import { matchAlleles } from '@locusmesh/genetics';
import { withAsyncKernelScope } from '@locusmesh/math';
import { fusionOnStandardised } from '@locusmesh/twas/fusion';
import type { PanelScores } from './panel-scores';

/** Cells by column, and the reason if the gene was skipped. */
export interface GeneOutcome {
  cells: Record<string, Cell>;
  skipped?: string;
}

/** The place of the largest |value|, the first on a tie, ignoring NaN. */
function placeOfLargest(values: ArrayLike<number>): number {
  let best = -1;
  for (let j = 0; j < values.length; j++) if (Math.abs(values[j]) > (best < 0 ? -1 : Math.abs(values[best]))) best = j;
  return best;
}

/** The model's variants that are left in the panel, each with the sign that turns its weights to the panel's allele. */
function sharedVariants(
  model: FusionModel,
  { ids, variants, isKept }: PanelScores,
): { row: number; variant: number; sign: number }[] {
  return model.ids.flatMap((id, row) => {
    const variant = ids.find(id);
    if (variant < 0 || !isKept[variant]) return [];
    const [counted, other] = [variants.counted(variant), variants.other(variant)];
    const match = matchAlleles(model.effectAlleles[row], model.otherAlleles[row], counted, other, true);
    return match ? { row, variant, sign: match.sign } : [];
  });
}

export async function testGene(model: FusionModel, scores: PanelScores, request: FusionRequest): Promise<GeneOutcome> {
  const method = request.forceModel ?? model.leastP;
  const rounded = (value = NaN): number => Number(value.toPrecision(2));
  const { rsq, pval } = model.performance.get(method ?? '') ?? {};
  const cells = { HSQ: model.hsq, NWGT: 0, MODEL: method, 'MODELCV.R2': rounded(rsq), 'MODELCV.PV': rounded(pval) };
  const shared = sharedVariants(model, scores);
  const oriented = (name: string | undefined): number[] | undefined => {
    const column = weightsOf(model, name);
    return column && shared.map(({ row, sign }) => sign * column[row].weight);
  };
  const [chosen, eqtl] = [oriented(method), oriented('top1')];
  if (!chosen)
    return { cells, skipped: method ? `it has no model ${quote(method)}` : 'no model has a cross-validation p-value' };
  const top = placeOfLargest(eqtl ?? []);
  const weights = method === 'top1' ? chosen.map((weight, j) => (j === top ? weight : 0)) : chosen;
  const rows = shared.map(({ variant }) => variant);
  const input = { ...request, weights, z: rows.map((variant) => scores.z[variant]) };
  const result = await withAsyncKernelScope(async () =>
    fusionOnStandardised(input, await scores.panel.standardised(scores.variants, rows)),
  );
  if ('skipped' in result) return { cells, ...result };
  const best = placeOfLargest(result.z);
  const ofEqtl = eqtl && { 'EQTL.ID': model.ids[shared[top].row], 'EQTL.Z': eqtl[top], 'EQTL.GWAS.Z': result.z[top] };
  return {
    cells: {
      ...cells,
      ...ofEqtl,
      'BEST.GWAS.ID': model.ids[shared[best].row],
      'BEST.GWAS.Z': result.z[best],
      'EQTL.R2': model.performance.get('top1')?.rsq,
      NSNP: shared.length,
      NWGT: weights.filter(Boolean).length,
      'TWAS.Z': result.zscore,
      'TWAS.P': result.pvalue,
    },
  };
}
