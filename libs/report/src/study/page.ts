import { plural } from '@locusmesh/errors';
import { pipPlot } from '../pip-plot';
import { escapeMarkup } from '../svg-document';
import { manhattanPlot } from './manhattan';
import { type FinemappedLocus, type StudyResults, leadOf } from './results';
import { type ShownTable, formatP, geneTable, setTable } from './tables';

const MOST_GENES = 200;
const STYLE = `
  body { font: 15px/1.5 system-ui, sans-serif; color: #202124; max-width: 1080px; margin: 2rem auto; padding: 0 1rem }
  h2 { margin-top: 2.5rem; border-bottom: 1px solid #dadce0 }
  h3 { margin-bottom: 0 }
  p { color: #5f6368; margin: 0.3rem 0 }
  .scroll { max-height: 24rem; overflow: auto }
  table { border-collapse: collapse; font-variant-numeric: tabular-nums; width: 100% }
  th, td { text-align: left; padding: 0.2rem 1rem 0.2rem 0; border-bottom: 1px solid #f1f3f4 }
  th { position: sticky; top: 0; background: white }
  .loci { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(480px, 100%), 1fr)); gap: 0 1.5rem }`;

const element = (tag: string, text: string): string => `<${tag}>${escapeMarkup(text)}</${tag}>`;
const section = (title: string, ...parts: string[]): string =>
  `<section>${element('h2', title)}${parts.join('\n')}</section>`;

function table({ header, rows }: ShownTable): string {
  if (!rows.length) return element('p', 'None.');
  const line = (tag: string, cells: string[]): string => `<tr>${cells.map((cell) => element(tag, cell)).join('')}</tr>`;
  return `<div class="scroll"><table>${line('th', header)}${rows.map((cells) => line('td', cells)).join('\n')}</table></div>`;
}

function locusFigure(locus: FinemappedLocus): string {
  const { name, variants, pip, sets, status } = locus;
  const lead = leadOf(locus);
  const facts = `${plural(variants.length, 'variant')}; lead ${lead.id}, p = ${formatP(lead.negLog10P)}${status === 'ok' ? '' : `; ${status}`}`;
  const plot = pipPlot({ ids: variants.map(({ id }) => id), positions: variants.map(({ pos }) => pos), pip, sets });
  return `<div>${element('h3', name)}${element('p', facts)}${plot}</div>`;
}

/** One HTML file, which needs no network and runs no script. */
export function studyReport(results: StudyResults): string {
  const { name, variantCount, dropped, pThreshold, associations, loci, genes, warnings } = results;
  const losses = Object.entries(dropped).filter(([, count]) => count > 0);
  const body = [
    element('h1', name),
    element(
      'p',
      `${plural(variantCount, 'variant')}, ${plural(loci.length, 'fine-mapped region')}, ${plural(genes.length, 'gene test')}.`,
    ),
    warnings.length
      ? section('Warnings', `<ul>${warnings.map((warning) => element('li', warning)).join('')}</ul>`)
      : '',
    section(
      'Associations',
      associations.length ? manhattanPlot(associations, pThreshold) : element('p', 'The GWAS gives no positions.'),
    ),
    section('Credible sets', table(setTable(results))),
    section(
      'Genes',
      genes.length > MOST_GENES ? element('p', `The ${MOST_GENES} strongest; genes.tsv has them all.`) : '',
      table(geneTable(genes.slice(0, MOST_GENES))),
    ),
    section(
      'Regions',
      loci.length ? `<div class="loci">${loci.map(locusFigure).join('\n')}</div>` : element('p', 'None.'),
    ),
    section(
      'Rows dropped from the GWAS',
      table({ header: ['reason', 'rows'], rows: losses.map(([reason, count]) => [reason, `${count}`]) }),
    ),
  ];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
${element('title', `${name} · locusmesh`)}
<style>${STYLE}</style>
${body.join('\n')}
</html>
`;
}
