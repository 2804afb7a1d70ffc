import { writeFileSync } from 'node:fs';
import { effectName } from '@locusmesh/finemap/susie';
import { TableWriter, writeColumns, writeRows } from '@locusmesh/formats';
import { emPlot } from '@locusmesh/report/twas';
import type { Context } from '@locusmesh/runtime';
import type { LocusFit } from '@locusmesh/twas/ctwas';
import { GROUPS, type IndividualPriors } from '@locusmesh/twas/individual';
import { setNames } from '../set-names';
import type { CohortVariant, StudyRegion } from './study-regions';

export function writePriors({ prior, variance, trace }: IndividualPriors, context: Context): void {
  writeColumns(context.output('parameters.tsv'), { group: GROUPS, prior, prior_var: variance });
  const steps = trace.flatMap((step) =>
    GROUPS.map((group, k) => [step.stage, step.iteration, group, step.prior[k], step.variance[k]]),
  );
  writeRows(context.output('em.tsv'), ['stage', 'iteration', 'group', 'prior', 'prior_var'], steps);
  if (trace.length) writeFileSync(context.output('em.svg'), emPlot({ groups: GROUPS, trace }));
}

/** Writes each region as it is fitted, so that no fit is kept. */
export class FitTables {
  private readonly variables: TableWriter;
  private readonly sets: TableWriter;
  private readonly regions: TableWriter;

  constructor(context: Context) {
    const header = ['id', 'type', 'chrom', 'pos', 'region', 'pip', 'posterior_mean', 'cs', 'in_cs'];
    this.variables = new TableWriter(context.output('finemap.tsv'), header);
    this.sets = new TableWriter(context.output('credible_sets.tsv'), ['cs', 'id', 'alpha']);
    this.regions = new TableWriter(context.output('regions.tsv'), ['region', 'n_genes', 'n_snps']);
  }

  add(
    { name, chrom, expressed }: StudyRegion,
    variants: CohortVariant[],
    { pip, coef, sets, effects }: LocusFit,
  ): void {
    const columns = [
      ...expressed.map(({ id, p0 }) => [id, GROUPS[0], chrom, p0]),
      ...variants.map(({ list, row }) => [list.id(row), GROUPS[1], chrom, list.pos(row)]),
    ];
    const names = setNames(sets);
    for (const [j, cells] of columns.entries())
      this.variables.row([...cells, name, pip[j], coef[j], names.get(j), names.has(j)]);
    for (const { effect, members } of sets) {
      for (const j of members)
        this.sets.row([`${name}.${effectName(effect)}`, columns[j][0], effects[effect].alpha[j]]);
    }
    this.regions.row([name, expressed.length, variants.length]);
  }

  close(): void {
    for (const writer of [this.variables, this.sets, this.regions]) writer.close();
  }
}
