import { type Dataset, Hdf5Writer, numberDataset, textDataset } from '@locusmesh/formats/hdf5';
import { TextList } from '@locusmesh/formats/ids';
import type { QtlResults } from '@locusmesh/genetics/qtl';
import type { Context } from '@locusmesh/runtime';
import type { Condition } from './conditions';
import type { GeneParts } from './gather';
import type { MergedGene } from './merge';

export function datasetsOf(
  { beta, se, pval }: QtlResults,
  rownames: Dataset,
  conditions: Condition[],
): Record<string, Dataset> {
  const colnames = textDataset(TextList.of(conditions.map(({ name }) => name)));
  return { beta: numberDataset(beta), se: numberDataset(se), pval: numberDataset(pval), rownames, colnames };
}

/** The large HDF5 files: one for each condition, and one of all together. */
export class Stores {
  private readonly own: Hdf5Writer[];
  private readonly merged: Hdf5Writer;
  private readonly statistics = textDataset(TextList.of(['beta', 'se', 'pval']));

  constructor(
    listStem: string,
    private readonly conditions: Condition[],
    private readonly title: string,
    context: Context,
  ) {
    this.own = conditions.map(({ stem }) => new Hdf5Writer(context.output(`${stem}.h5`)));
    this.merged = new Hdf5Writer(context.output(`${listStem}.h5`));
  }

  add(gene: string, parts: GeneParts, merged: MergedGene): void {
    for (const [condition, part] of parts.entries()) {
      if (!part) continue;
      const data = numberDataset({ rows: part.count, columns: 3, data: part.values.values() });
      this.own[condition].addGroup(gene, this.title, {
        data,
        rownames: textDataset(part.variants),
        colnames: this.statistics,
      });
    }
    this.merged.addGroup(
      gene,
      this.title,
      datasetsOf(merged, textDataset(merged.variants, merged.order), this.conditions),
    );
  }

  finish(): void {
    for (const writer of [...this.own, this.merged]) writer.finish();
  }

  close(): void {
    for (const writer of [...this.own, this.merged]) writer.close();
  }
}
