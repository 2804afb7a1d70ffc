// A study at a glance.
import type { StudyReport } from '../explorer/data';
import { formatP } from '../explorer/format';
import { PALETTE, RED } from '../palette';
import { chartPanel } from './chart-panel';
import { type Child, html, panel } from './dom';
import type { Point } from './draw-chart';
import type { Series } from './legend';
import { STRENGTH, mirrorDomain, thresholdAt } from './locus-marks';
import { locusLink, tablePanel } from './table';
import { Viewport } from './viewport';

const ALTERNATING: Series[] = [
  { name: 'odd', colour: '#6b7480' },
  { name: 'even', colour: '#b4bbc4' },
];
const IN_LOCUS: Series = { name: 'significant, in a fine-mapped region', colour: PALETTE[0] };
const DIAGONAL: Series = { name: 'no association', colour: RED };

function manhattanPanel({ manhattan, loci, variantThreshold }: StudyReport): HTMLElement {
  if (!manhattan.length) return panel('Manhattan plot', 'The GWAS gives no positions.', []);
  const ticks = new Map<number, string>();
  let length = 0;
  const points = manhattan.flatMap(({ chrom, pos, strength }, k) => {
    const [first, last] = [Math.min(...pos), Math.max(...pos)];
    const offset = length - first;
    ticks.set(length + (last - first) / 2, chrom);
    length += last - first + 1;
    const own = loci.filter((locus) => locus.chrom === chrom);
    return pos.map((at, i): Point => {
      const locus =
        strength[i] > variantThreshold ? own.find(({ start, stop }) => start <= at && at < stop) : undefined;
      const tip = (): string[] => [
        `${chrom}:${at.toLocaleString('en')}`,
        `p ${formatP(strength[i])}`,
        ...(locus ? [`Open ${locus.id}`] : []),
      ];
      return {
        x: offset + at,
        y: strength[i],
        series: locus ? IN_LOCUS : ALTERNATING[k % 2],
        href: locus && locusLink(locus.id),
        tip,
      };
    });
  });
  const thresholds = [thresholdAt(variantThreshold)];
  const top = mirrorDomain([...points, ...thresholds])[1] / 1.2;
  const chart = {
    title: 'Manhattan plot',
    note: 'Click a blue peak to open its region.',
    height: 330,
    x: { label: 'Chromosome', ticks },
    legend: [],
  };
  return chartPanel(
    { ...chart, y: { label: STRENGTH, domain: [0, top] }, points, thresholds },
    new Viewport([0, length]),
  );
}

function qqPanel({ qq: { expected, observed } }: StudyReport): HTMLElement {
  const points = expected.map((x, i): Point => ({
    x,
    y: observed[i],
    series: IN_LOCUS,
    tip: () => [`expected ${x}`, `observed ${observed[i]}`],
  }));
  const reach = Math.max(1, ...expected);
  const chart = {
    title: 'QQ plot',
    note: 'Without association or confounding, the points would follow the line.',
    height: 320,
    x: { label: `Expected ${STRENGTH}` },
    links: [{ from: { x: 0, y: 0 }, to: { x: reach, y: reach }, series: DIAGONAL }],
  };
  return chartPanel(
    { ...chart, y: { label: `Observed ${STRENGTH}`, domain: [0, Math.max(reach, ...observed)] }, points, legend: [] },
    new Viewport([0, reach]),
  );
}

export function overviewPanels(report: StudyReport): Child[] {
  const { counts, warnings, sets, genes, dropped } = report;
  return [
    html(
      'dl',
      { class: 'counts' },
      ...counts.map(({ label, value }) => html('div', {}, html('dt', {}, label), html('dd', {}, value))),
    ),
    warnings.length > 0 &&
      panel(
        'Warnings',
        undefined,
        [],
        html('ul', { class: 'warnings' }, ...warnings.map((warning) => html('li', {}, warning))),
      ),
    manhattanPanel(report),
    tablePanel('Credible sets', 'Each set with its likeliest variant.', sets),
    tablePanel('Genes', 'Each gene in each context. One that lies in a fine-mapped region links to it.', genes),
    html(
      'div',
      { class: 'beside' },
      qqPanel(report),
      tablePanel('Rows dropped from the GWAS', 'sumstats/dropped.tsv lists each one.', dropped),
    ),
  ];
}

export function methodsPanels({ methods: { paragraphs, references, options, inputs } }: StudyReport): Child[] {
  return [
    panel('Methods', undefined, [], html('div', { class: 'prose' }, ...paragraphs.map((text) => html('p', {}, text)))),
    panel(
      'Papers to cite',
      undefined,
      [],
      html('ul', { class: 'prose' }, ...references.map((text) => html('li', {}, text))),
    ),
    tablePanel('Options', 'Every option, defaults too.', options),
    tablePanel('Inputs', undefined, inputs),
  ];
}
