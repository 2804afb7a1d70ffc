import { plural } from '@locusmesh/errors';
import { type TableData, textOf } from '@locusmesh/report/explorer';
import { type StudyResults, geneTable, setTable } from '@locusmesh/report/study';

const SHOWN_ROWS = 8;

function aligned({ header, rows }: TableData): string {
  const lines = [header, ...rows.slice(0, SHOWN_ROWS).map((cells) => cells.map(textOf))];
  const widths = header.map((_, column) => Math.max(...lines.map((cells) => cells[column].length)));
  return lines
    .map((cells) => `  ${cells.map((cell, column) => cell.padEnd(widths[column])).join('  ')}`.trimEnd())
    .join('\n');
}

/** The top genes and credible sets, for the terminal. */
export function headlinesOf(results: StudyResults): string[] {
  const { name, variantCount, loci, genes } = results;
  const sets = setTable(results);
  const counts = `${plural(variantCount, 'variant')}, ${plural(sets.rows.length, 'credible set')} in ${plural(loci.length, 'region')}`;
  return [
    `${name}: ${counts}, ${plural(genes.length, 'gene test')}.\n`,
    ...(genes.length ? [`Top genes\n${aligned(geneTable(genes.slice(0, SHOWN_ROWS)))}\n`] : []),
    ...(sets.rows.length ? [`Top credible sets\n${aligned(sets)}\n`] : []),
  ];
}
