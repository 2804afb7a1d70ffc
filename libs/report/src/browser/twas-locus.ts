// A locus as LocusXcanR shows it.
import type { LocusGene, TableData, TissueGenes, TwasLocus, TwasReport } from '../explorer/data';
import { isDrawn } from '../explorer/drawn-genes';
import { pCell } from '../explorer/format';
import { chartPanel } from './chart-panel';
import { type Child, html, tabbed } from './dom';
import type { Chart, Point } from './draw-chart';
import { ideogramPanel } from './ideogram';
import type { Series } from './legend';
import * as marks from './locus-marks';
import { weightsPanel, zoomPanel } from './model-panels';
import { networkPanel } from './network';
import { tablePanel } from './table';

type Scene = marks.Scene<TwasLocus, TwasReport>;

const SKY = '#56B4E9';
const REPORTED: Series = { name: 'reported before', colour: SKY };
const NEW: Series = { name: 'not reported', colour: '#000000' };
const IN_BOTH: Series = { name: 'in both tissues', colour: '#000000', symbol: 'square' };
const IN_ONE: Series = { name: 'in one only', colour: SKY, symbol: 'square' };

function mirror(
  { locus }: Scene,
  halves: [string, string],
  chart: Pick<Chart, 'title' | 'note' | 'points' | 'legend' | 'thresholds'>,
): HTMLElement {
  const y = {
    label: marks.STRENGTH,
    domain: marks.mirrorDomain([...chart.points, ...(chart.thresholds ?? [])]),
    halves,
  };
  return chartPanel(
    { ...chart, caption: marks.captionOf(locus), height: 400, x: marks.POSITION_AXIS, y },
    marks.wholeWindow(locus),
  );
}

function drawnGenes({ locus }: Scene, strengthOf: (gene: LocusGene) => number | null | undefined, side = 1): Point[] {
  return marks.byHeight(
    locus.genes
      .filter(isDrawn)
      .flatMap((gene) => marks.genePoint(gene, strengthOf(gene), gene.isReported ? REPORTED : NEW, side)),
  );
}

function gwasMirror(scene: Scene): HTMLElement {
  const { locus, report } = scene;
  const known = new Set(locus.variants.known);
  const others = locus.variants.pos.flatMap((_, j) => (known.has(j) ? [] : marks.variantPoint(locus, j, NEW, -1)));
  const sentinels = [...known].map((j) => ({ ...marks.variantPoint(locus, j, REPORTED, -1), radius: 4.5 }));
  return mirror(scene, [scene.isConditional ? 'TWAS, conditional' : 'TWAS', 'GWAS'], {
    title: 'TWAS and GWAS',
    note: 'Significant and reported genes upward, and variants downward. Blue marks a gene or variant that an earlier GWAS reported.',
    points: [...others, ...sentinels, ...drawnGenes(scene, (gene) => marks.strengthOf(scene, gene))],
    legend: [REPORTED, NEW],
    thresholds: [marks.thresholdAt(report.geneThreshold), marks.thresholdAt(report.variantThreshold, -1)],
  });
}

function metaMirror(scene: Scene, threshold: number): HTMLElement {
  const nominal = { ...marks.thresholdAt(-Math.log10(0.05), -1), label: '0.05', colour: '#e69f00' };
  return mirror(scene, ['This study', 'Meta-analysis'], {
    title: 'Meta-analysis',
    note: 'The same genes in this study, upward, and in the meta-analysis, downward.',
    points: [...drawnGenes(scene, ({ meta }) => meta, -1), ...drawnGenes(scene, ({ strength }) => strength)],
    legend: [REPORTED, NEW],
    thresholds: [marks.thresholdAt(scene.report.geneThreshold), marks.thresholdAt(threshold, -1), nominal],
  });
}

function tissueMirror(scene: Scene, primary: TissueGenes, other: TissueGenes): HTMLElement {
  const half = (own: TissueGenes, opposite: TissueGenes, side: number): Point[] =>
    own.genes.flatMap((gene) =>
      marks.genePoint(
        gene,
        gene.strength,
        opposite.genes.some(({ label }) => label === gene.label) ? IN_BOTH : IN_ONE,
        side,
      ),
    );
  return mirror(scene, [primary.name, other.name], {
    title: 'Tissues',
    note: `Every gene of the window in ${primary.name}, upward, and in ${other.name}, downward. Zoom in for the names that have no room.`,
    points: marks.byHeight([...half(primary, other, 1), ...half(other, primary, -1)]),
    legend: [IN_BOTH, IN_ONE],
    thresholds: [marks.thresholdAt(scene.report.geneThreshold), marks.thresholdAt(other.threshold, -1)],
  });
}

function geneTable(scene: Scene, { table, genes }: TissueGenes): TableData {
  if (!scene.report.hasConditional) return table;
  return {
    header: [...table.header, 'p shown'],
    rows: table.rows.map((cells, g) => [...cells, pCell(marks.strengthOf(scene, genes[g]))]),
  };
}

function sentinelKey(): HTMLElement {
  const swatch = (tone: string, text: string): HTMLElement => html('span', { class: tone }, text);
  const genes = [
    swatch('green', 'significant'),
    swatch('yellow', 'not significant'),
    swatch('orange', 'not predicted'),
    swatch('red', 'no model'),
  ];
  return html(
    'span',
    { class: 'key' },
    'Published variants in the window. A variant is ',
    swatch('green', 'tested in this study'),
    'or its row is ',
    swatch('red', 'not in the cohort'),
    'and its gene is ',
    ...genes,
  );
}

export function twasLocusPanels(scene: Scene): Child[] {
  const { locus, report } = scene;
  const [primary, ...others] = locus.tissues;
  const namesOf = (tissues: TissueGenes[]): string[] => tissues.map(({ name }) => name);
  return [
    report.ideogram && ideogramPanel(report.ideogram.bands[locus.chrom], report.ideogram.build, locus),
    gwasMirror(scene),
    zoomPanel(scene),
    networkPanel(scene),
    report.metaThreshold !== undefined && metaMirror(scene, report.metaThreshold),
    others.length > 0 &&
      tabbed('Tissue to compare with', namesOf(others), (i) => tissueMirror(scene, primary, others[i])),
    tabbed('Tissue', namesOf(locus.tissues), (i) =>
      tablePanel('TWAS results', 'Every gene that lies wholly in the window.', geneTable(scene, locus.tissues[i])),
    ),
    tablePanel('Known variants', sentinelKey(), locus.knownTable),
    tablePanel('Known variants in this study', "This study's results at the published variants.", locus.knownGwasTable),
    weightsPanel(scene),
  ];
}
