// A fine-mapped region of a study.
import type { StudyLocus, StudyReport } from '../explorer/data';
import { isDrawn } from '../explorer/drawn-genes';
import { formatFixed, pCell, rounded } from '../explorer/format';
import { NEUTRAL, PALETTE } from '../palette';
import { chartPanel } from './chart-panel';
import { type Child, html } from './dom';
import type { Point } from './draw-chart';
import { geneEvidencePanel } from './gene-evidence';
import type { Series } from './legend';
import * as marks from './locus-marks';
import { weightsPanel, zoomPanel } from './model-panels';
import { networkPanel } from './network';
import { tablePanel } from './table';
import type { Viewport } from './viewport';

type Scene = marks.Scene<StudyLocus, StudyReport>;

const LEAD: Series = { name: 'lead', colour: '#009e73', symbol: 'triangle' };
const OUTLIER: Series = { name: 'LD outlier', colour: '#000000', symbol: 'star' };
const KNOWN: Series = { name: 'known', colour: '#56B4E9', symbol: 'square' };
const IN_NO_SET: Series = { name: 'in no set', colour: NEUTRAL };
const SET_SYMBOLS = ['circle', 'square', 'diamond', 'triangle', 'cross'] as const;
const STATUS: Record<string, string | undefined> = {
  single_effect: 'The LD does not match the GWAS here, so one effect was fitted, which needs no LD.',
  not_converged: 'The fit did not converge here.',
  failed: 'This region could not be fine-mapped; the overview says why.',
};

function associationPanel(scene: Scene, viewport: Viewport): HTMLElement {
  const { locus, report } = scene;
  const { ld, known, id } = locus.variants;
  const byLd = [...ld.keys()].filter((j) => j !== locus.indexVariant).sort((i, j) => (ld[i] ?? 0) - (ld[j] ?? 0));
  const plain = byLd.map((j): Point => ({
    ...marks.variantPoint(locus, j, marks.correlationSeries(scene, ld[j])),
    radius: ld[j] === null || ld[j] > 0.4 ? 3.6 : undefined,
  }));
  const picked = (indices: number[], series: Series): Point[] =>
    indices.map((j) => ({ ...marks.variantPoint(locus, j, series), radius: 5, label: id[j] }));
  const points = [
    ...plain,
    ...picked(known, KNOWN),
    ...picked(locus.outliers, OUTLIER),
    ...picked(locus.indexVariant === null ? [] : [locus.indexVariant], LEAD),
  ];
  const thresholds = [marks.thresholdAt(report.variantThreshold)];
  const chart = {
    title: 'Association',
    note: "Variants are coloured by r² with the lead variant in the panel. An LD outlier's z disagrees with its neighbours', often because its alleles are flipped.",
    caption: marks.captionOf(locus),
    height: 320,
    x: marks.POSITION_AXIS,
    y: { label: marks.STRENGTH, domain: marks.mirrorDomain([...points, ...thresholds]) },
    legend: [...marks.correlationLegend(scene), LEAD, KNOWN, OUTLIER],
  };
  return chartPanel({ ...chart, points, thresholds }, viewport);
}

function pipPanel({ locus }: Scene, viewport: Viewport): HTMLElement {
  const pointOf = (j: number, series: Series): Point => {
    const tip = (): string[] => [...marks.variantTip(locus, j), `PIP ${formatFixed(locus.pip[j], 3)}`];
    return { ...marks.variantPoint(locus, j, series), y: locus.pip[j] ?? 0, tip };
  };
  const legend = locus.sets.map(({ name, members }, i): Series => ({
    name: `${name} (${members.length})`,
    colour: PALETTE[i % PALETTE.length],
    symbol: SET_SYMBOLS[i % SET_SYMBOLS.length],
  }));
  const inSets = locus.sets.flatMap(({ members }, i) => {
    const top = members.reduce((best, j) => ((locus.pip[j] ?? 0) > (locus.pip[best] ?? 0) ? j : best));
    return members.map((j) => ({
      ...pointOf(j, legend[i]),
      radius: 4.5,
      label: j === top ? locus.variants.id[j] : undefined,
    }));
  });
  const members = new Set(locus.sets.flatMap((set) => set.members));
  const others = locus.pip.flatMap((pip, j) => (pip === null || members.has(j) ? [] : pointOf(j, IN_NO_SET)));
  const chart = {
    title: 'Fine-mapping',
    note: "Each variant's probability of being causal. A credible set is likely to hold one causal variant; the legend gives its size.",
    caption: marks.captionOf(locus),
    height: 250,
    x: marks.POSITION_AXIS,
    y: { label: 'PIP', domain: [0, 1.08] as [number, number] },
  };
  return chartPanel(
    { ...chart, points: [...others, ...marks.byHeight(inSets)], legend: [...legend, IN_NO_SET] },
    viewport,
  );
}

function setsPanel({ locus: { sets, variants, pip } }: Scene): HTMLElement {
  const rows = sets.flatMap(({ name, members }) =>
    members
      .toSorted((i, j) => (pip[j] ?? 0) - (pip[i] ?? 0))
      .map((j) => [name, variants.id[j], variants.pos[j], pip[j], pCell(variants.strength[j]), variants.ld[j]]),
  );
  return tablePanel('Credible sets', 'A row for each member.', {
    header: ['set', 'variant', 'position', 'PIP', 'p', 'r² with the lead'],
    rows,
  });
}

function genesPanel({ locus: { genes, conditionedOn } }: Scene): HTMLElement {
  const note = `Genes with a model variant in the region. Correlations are with the strongest gene, and conditional p-values are given ${conditionedOn.join(', ')}.`;
  return tablePanel('Genes', note, {
    header: ['gene', 'TWAS z', 'p', 'conditional p', 'cTWAS PIP', 'correlation'],
    rows: genes.map((gene) => [
      gene.label,
      gene.z ?? null,
      pCell(gene.strength),
      pCell(gene.conditional),
      gene.pip ?? null,
      rounded(gene.correlation ?? NaN, 3),
    ]),
  });
}

export function studyLocusPanels(scene: Scene): Child[] {
  const { locus } = scene;
  const viewport = marks.wholeWindow(locus);
  const [doubt, hasGenes, hasDrawn] = [STATUS[locus.status], locus.genes.length > 0, locus.genes.some(isDrawn)];
  return [
    doubt && html('ul', { class: 'warnings' }, html('li', {}, doubt)),
    associationPanel(scene, viewport),
    pipPanel(scene, viewport),
    hasGenes && geneEvidencePanel(locus.genes),
    hasDrawn && zoomPanel(scene),
    hasDrawn && networkPanel(scene),
    setsPanel(scene),
    hasGenes && genesPanel(scene),
    locus.knownTable.header.length > 0 &&
      tablePanel('Known variants', 'Published variants in the region.', locus.knownTable),
    hasDrawn && weightsPanel(scene),
  ];
}
