// Works out what belongs to a locus, once, when the report is built.
import {
  type LocusGene,
  type LocusLink,
  type LocusVariants,
  type RichCell,
  type TableCell,
  type TableData,
  type TissueGenes,
  type TwasLocus,
  isDrawn,
} from '@locusmesh/report/explorer';
import type { GwasRow, Inputs, TwasRow } from './inputs';
import { type KnownVariant, siteKey } from './known-variants';

const GENE_TONES = {
  significant: 'green',
  not_significant: 'yellow',
  not_predicted: 'orange',
  no_model: 'red',
  unknown: undefined,
} as const;
const HIDDEN_COLUMNS = /^(locus|locstart|locstop)$/i;

export interface Sentinel extends KnownVariant {
  name: string;
  geneStatus: keyof typeof GENE_TONES;
  isInGwas: boolean;
}

export interface Window {
  id: string;
  number: string;
  chrom: string;
  start: number;
  stop: number;
  trait: string;
  index: string;
}

export interface JoinedLocus {
  window: Window;
  locus: TwasLocus;
  sentinels: Sentinel[];
  gwasRowCount: number;
}

/** The position in `items` of the strongest that `accept` takes. Ties go to the lower position on the chromosome. */
function strongest(items: { strength: number | null; pos: number }[], accept: (i: number) => boolean): number | null {
  const strengthOf = (i: number): number => items[i].strength ?? -1;
  return (
    [...items.keys()]
      .filter(accept)
      .sort((i, j) => strengthOf(j) - strengthOf(i) || items[i].pos - items[j].pos)
      .at(0) ?? null
  );
}

function tissueGenes(
  name: string,
  rows: TwasRow[],
  window: Window,
  reported: Set<string>,
  header: string[],
): TissueGenes {
  const own = rows.filter(
    ({ chrom, trait, start, stop }) =>
      chrom === window.chrom && trait === window.trait && start >= window.start && stop <= window.stop,
  );
  const shown = <Cell>(cells: Cell[]): Cell[] => cells.filter((_, column) => !HIDDEN_COLUMNS.test(header[column]));
  return {
    name,
    threshold: -Math.log10(0.05 / rows.length),
    genes: own.map(({ name: label, start, stop, strength, conditional, meta, isSignificant }) => ({
      label,
      start,
      stop,
      strength,
      conditional,
      meta,
      isSignificant,
      isReported: reported.has(label),
      correlation: null,
    })),
    table: { header: shown(header), rows: own.map(({ cells }) => shown(cells)) },
  };
}

function describeSentinel(
  known: KnownVariant,
  genes: LocusGene[],
  tested: Set<string>,
  { statuses }: Inputs,
): Sentinel {
  const { chrom, pos, effectAllele, otherAllele } = known;
  const named = genes.filter(({ label }) => known.genes.includes(label));
  const hasStatus = (status: number): boolean => known.genes.some((name) => statuses.get(name) === status);
  const checks = [
    ['significant', named.some(({ isSignificant }) => isSignificant)],
    ['not_significant', named.length > 0],
    ['not_predicted', hasStatus(0)],
    ['no_model', hasStatus(1)],
  ] as const;
  return {
    ...known,
    name: [chrom, pos, effectAllele, otherAllele].join(':'),
    geneStatus: checks.find(([, holds]) => holds)?.[0] ?? 'unknown',
    isInGwas: tested.has(siteKey(chrom, pos, effectAllele, otherAllele)),
  };
}

function sentinelTable(sentinels: Sentinel[], header: string[]): TableData {
  const toned = (cell: TableCell, tone: RichCell['tone']): TableCell => {
    if (!tone) return cell;
    return cell !== null && typeof cell === 'object' ? { ...cell, tone } : { text: `${cell ?? 'NA'}`, tone };
  };
  const rows = sentinels.map(({ name, cells, isInCohort, isInGwas, geneStatus }) => {
    const rowTone = isInCohort ? undefined : 'red';
    const toneOf = (column: number): RichCell['tone'] =>
      /^genename$/i.test(header[column]) ? GENE_TONES[geneStatus] : rowTone;
    return [toned(name, isInGwas ? 'green' : rowTone), ...cells.map((cell, column) => toned(cell, toneOf(column)))];
  });
  return { header: ['variant', ...header], rows };
}

/** The known variants are always drawn, whether or not the GWAS's own file has them. */
function variantsOf(
  gwas: GwasRow[],
  knownGwas: GwasRow[],
  ld: Map<number, number | null>,
): { rows: GwasRow[]; variants: LocusVariants } {
  const [drawn, known] = [gwas, knownGwas].map((rows) => new Set(rows.map(({ key }) => key)));
  const rows = [...gwas, ...knownGwas.filter(({ key }) => !drawn.has(key))].sort((a, b) => a.pos - b.pos);
  const variants = {
    id: rows.map(({ id }) => id),
    pos: rows.map(({ pos }) => pos),
    strength: rows.map(({ strength }) => (strength === null ? null : Number(strength.toFixed(4)))),
    ld: rows.map(({ pos }) => ld.get(pos) ?? null),
    known: rows.flatMap(({ key }, j) => (known.has(key) ? j : [])),
  };
  return { rows, variants };
}

/** `rowsByTissue` has the primary tissue first. */
export function joinLocus(window: Window, rowsByTissue: Map<string, TwasRow[]>, inputs: Inputs): JoinedLocus {
  const { id, number, chrom, start, stop, trait } = window;
  const known = inputs.known.items.filter(
    (variant) => variant.chrom === chrom && variant.pos >= start && variant.pos <= stop,
  );
  const reported = new Set(known.flatMap(({ genes }) => genes));
  const tissues = [...rowsByTissue].map(([name, rows]) =>
    tissueGenes(name, rows, window, reported, inputs.twas.header),
  );
  const { genes } = tissues[0];
  const indexGene = strongest(
    genes.map((gene) => ({ ...gene, pos: gene.start })),
    (g) => isDrawn(genes[g]),
  );
  for (const gene of genes)
    if (indexGene !== null && isDrawn(gene)) gene.correlation = inputs.correlation(genes[indexGene].label, gene.label);

  const [gwas, knownGwas] = [inputs.gwas.get(number) ?? [], inputs.knownGwas.get(number) ?? []];
  const ld = new Map(inputs.ld.get(number)?.map((pair) => [pair.pos, pair.ld]));
  const { rows, variants } = variantsOf(gwas, knownGwas, ld);
  const inGwas = new Set(gwas);
  const linkable = new Map(rows.flatMap((row, j) => (inGwas.has(row) && ld.has(row.pos) ? [[row.key, j]] : [])));
  const links = genes.flatMap((gene, g) =>
    (isDrawn(gene) ? (inputs.weights.get(gene.label) ?? []) : []).flatMap(
      ({ key, rsid, weight, otherAllele, effectAllele }): LocusLink[] => {
        const variant = linkable.get(key);
        return variant === undefined ? [] : [{ gene: g, variant, rsid, weight, otherAllele, effectAllele }];
      },
    ),
  );
  const linked = new Set(links.map(({ variant }) => variant));

  const tested = new Set(knownGwas.map(({ key }) => key));
  const sentinels = known.map((variant) => describeSentinel(variant, genes, tested, inputs));
  const locus: TwasLocus = {
    ...{ id, chrom, start, stop, trait, genes, variants, links, indexGene, tissues },
    indexVariant: strongest(rows, (j) => linked.has(j)),
    knownTable: sentinelTable(sentinels, inputs.known.header),
    knownGwasTable: { header: inputs.knownGwasHeader, rows: knownGwas.map(({ cells }) => cells) },
  };
  return { window, locus, sentinels, gwasRowCount: gwas.length };
}
