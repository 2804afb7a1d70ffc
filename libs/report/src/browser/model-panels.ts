// The panels about the drawn genes' models, which both kinds of report have.
import { isDrawn } from '../explorer/drawn-genes';
import { formatFixed } from '../explorer/format';
import { chartPanel } from './chart-panel';
import type { Point } from './draw-chart';
import * as marks from './locus-marks';
import { tablePanel } from './table';
import { Viewport } from './viewport';

export function zoomPanel(scene: marks.Scene): HTMLElement {
  const { locus, report } = scene;
  const genes = locus.genes.map((gene) => {
    if (!isDrawn(gene)) return undefined;
    const series = marks.correlationSeries(scene, gene.correlation);
    const correlation = formatFixed(gene.correlation, 3);
    const [point] = marks.genePoint(gene, marks.strengthOf(scene, gene), series, 1, [`correlation ${correlation}`]) as (
      Point | undefined
    )[];
    return (
      point && {
        ...point,
        label:
          gene.correlation === null || gene.correlation === 1
            ? gene.label
            : `${gene.label} (${formatFixed(gene.correlation, 2)})`,
      }
    );
  });
  const variants = new Map(
    locus.links.map(({ variant: j, rsid }): [number, Point] => {
      const point = marks.variantPoint(locus, j, marks.correlationSeries(scene, locus.variants.ld[j]), -1);
      return [
        j,
        {
          ...point,
          radius: 4,
          label: j === locus.indexVariant ? rsid : undefined,
          tip: () => [rsid, ...point.tip().slice(1)],
        },
      ];
    }),
  );
  const links = locus.links.flatMap(({ gene, variant }) => {
    const [from, to] = [genes[gene], variants.get(variant)];
    return from && to ? { from, to, series: to.series } : [];
  });
  const points = marks.byHeight([...variants.values(), ...genes.filter((point) => point !== undefined)]);
  const thresholds = [marks.thresholdAt(report.geneThreshold), marks.thresholdAt(report.variantThreshold, -1)];
  const ends = points.flatMap(({ x, extent }) => extent ?? x);
  const margin = 0.03 * (Math.max(...ends) - Math.min(...ends)) + 0.001;
  const chart = {
    title: 'Locus zoom',
    note: 'Significant and reported genes above, and the variants of their models below. A gene is coloured by its correlation with the strongest gene, which its label gives too; a variant and its lines by LD with the index variant.',
    caption: marks.captionOf(locus),
    height: 420,
    x: marks.POSITION_AXIS,
    y: {
      label: marks.STRENGTH,
      domain: marks.mirrorDomain([...points, ...thresholds]),
      halves: ['TWAS', 'GWAS'] as [string, string],
    },
    legend: marks.correlationLegend(scene),
  };
  const viewport = ends.length
    ? new Viewport([Math.min(...ends) - margin, Math.max(...ends) + margin])
    : marks.wholeWindow(locus);
  return chartPanel({ ...chart, points, thresholds, links }, viewport);
}

export function weightsPanel({ locus: { links, genes, variants, chrom } }: marks.Scene): HTMLElement {
  const short = (value: number | null): number | null => (value === null ? null : Number(value.toPrecision(4)));
  return tablePanel(
    'Weights',
    'A row for each line of the locus zoom. A weight is for one copy of the effect allele.',
    {
      header: ['variant', 'weight', 'LD', 'gene', 'correlation', 'other allele', 'effect allele', 'chr', 'position'],
      rows: links.map(({ rsid, weight, variant, gene, otherAllele, effectAllele }) => {
        const { label, correlation } = genes[gene];
        return [
          rsid,
          short(weight),
          short(variants.ld[variant]),
          label,
          short(correlation),
          otherAllele,
          effectAllele,
          chrom,
          variants.pos[variant],
        ];
      }),
    },
  );
}
