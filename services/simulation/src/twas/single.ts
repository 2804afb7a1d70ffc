import type { SimulateTwasRequest, TwasReplicate } from '@locusmesh/contracts';
import { writeColumns } from '@locusmesh/formats';
import type { Context } from '@locusmesh/runtime';
import { ldScores } from '@locusmesh/simulation/twas';
import { type AlignedPanels, readLocus } from './panels';
import { type Setting, simulatorOf } from './replicates';
import { gwasModeOf, summaryRow, tableName, writeNamedRows } from './tables';

/** Simulates one study, and writes twas_sim's two files. */
export async function runSingle(
  request: SimulateTwasRequest & Setting,
  panels: AlignedPanels,
  context: Context,
): Promise<TwasReplicate> {
  const locus = await readLocus(panels, request.panels.ldRidge);
  const simulate = simulatorOf(locus, request, context);
  const { row, gwas, traitEffects, eqtl, eqtlEffects, weights } = await simulate(request.scenario, 0, 0);
  const design = { ...request.scenario, ...request.gwas };
  const { variants, rows } = panels.gwas;
  const causal = rows.filter((j) => eqtlEffects[j] !== 0);
  writeNamedRows(context.output(tableName('summary', request.compress)), [summaryRow(design, variants.count, row)]);
  writeColumns(context.output(tableName('scan', request.compress)), {
    chrom: rows.map((j) => variants.chrom(j)),
    snp: rows.map((j) => variants.id(j)),
    pos: rows.map((j) => variants.pos(j)),
    a0: rows.map((j) => variants.counted(j)),
    a1: rows.map((j) => variants.other(j)),
    maf: locus.maf,
    'ld.score': ldScores(locus.gwas.ld),
    'ld.score.causal': ldScores(locus.testLd, causal),
    'gwas.sim': rows.map(() => gwasModeOf(design)),
    'gwas.true': traitEffects,
    'gwas.beta': gwas.beta,
    'gwas.se': gwas.se,
    'eqtl.true': eqtlEffects,
    'eqtl.beta': eqtl.beta,
    'eqtl.se': eqtl.se,
    'eqtl.model': rows.map(() => design.linearModel),
    'eqtl.model.beta': weights,
  });
  context.headline(`TWAS z = ${row.twasZ.toFixed(2)}, p = ${row.twasP.toPrecision(2)}`);
  return row;
}
