import { TableWriter } from '@locusmesh/formats';
import { writeListed } from '@locusmesh/formats/matrix-list';
import { type Matrix, rowOf } from '@locusmesh/math';
import type { MashFit } from '@locusmesh/shrinkage/mash';

export interface TableLayout {
  ids: readonly string[];
  columns: readonly string[];
  outputLfdr: boolean;
  /** Blocks after the first have none, so that their tables can be joined. */
  hasHeader: boolean;
  output(name: string): string;
}

/** Writes every table that has a row for each effect. */
export function writeEffectTables({ effects, significance }: MashFit, layout: TableLayout): void {
  const { ids, columns } = layout;
  const write = (
    name: string,
    header: readonly string[],
    writeRow: (writer: TableWriter, row: number) => void,
  ): void => {
    const writer = new TableWriter(layout.output(name), layout.hasHeader ? ['id', ...header] : [], {
      isContinuation: !layout.hasHeader,
    });
    for (let row = 0; row < ids.length; row++) writeRow(writer, row);
    writer.close();
  };
  const writeMatrix = (name: string, { data }: Matrix): void =>
    write(name, columns, (writer, row) => {
      writer.text(ids[row]);
      for (let j = 0; j < columns.length; j++) writer.number(data[row * columns.length + j]);
      writer.endRow();
    });
  const { loglik, log10bf, posterior } = effects;
  write('effects.tsv', ['loglik', 'log10bf', 'n_significant'], (writer, row) =>
    writer.row([ids[row], loglik[row], log10bf[row], significance?.conditions[row]]),
  );
  if (!posterior) return;
  writeMatrix('posterior_mean.tsv', posterior.mean);
  writeMatrix('posterior_sd.tsv', posterior.sd);
  writeMatrix('lfsr.tsv', posterior.lfsr);
  writeMatrix('negative_prob.tsv', posterior.negativeProb);
  if (layout.outputLfdr) writeMatrix('lfdr.tsv', posterior.lfdr);
  const { covariances } = posterior;
  if (!covariances) return;
  write('posterior_cov.tsv', ['condition', ...columns], (writer, row) => {
    const matrix = { rows: columns.length, columns: columns.length, data: rowOf(covariances, row) };
    writeListed(writer, { name: ids[row], matrix }, columns);
  });
}

export const significantRows = ({ significance }: MashFit): number | undefined =>
  significance?.conditions.filter((count) => count > 0).length;
