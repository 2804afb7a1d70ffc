// What a report holds. The command writes it and the page's script reads it, so null stands for what is not known.

/** A cell that is more than its value: shown otherwise than it sorts, coloured, or a link to a locus. */
export interface RichCell {
  text: string;
  value?: number | null;
  tone?: 'green' | 'yellow' | 'orange' | 'red';
  locus?: string;
}

export type TableCell = string | number | null | RichCell;

export interface TableData {
  header: string[];
  rows: TableCell[][];
}

/** Strengths are −log10 p. */
export interface LocusGene {
  /** Unique in its locus. */
  label: string;
  start: number;
  stop: number;
  strength: number | null;
  conditional: number | null;
  meta?: number | null;
  z?: number | null;
  pip?: number | null;
  isSignificant: boolean;
  /** A known variant names it. */
  isReported: boolean;
  /** Of its predicted expression with the index gene's. */
  correlation: number | null;
}

/** In columns, by rising position. */
export interface LocusVariants {
  id: string[];
  pos: number[];
  strength: (number | null)[];
  /** With the lead or index variant. */
  ld: (number | null)[];
  /** Indices of the known variants. */
  known: number[];
}

/** A weight of a gene's model. */
export interface LocusLink {
  gene: number;
  variant: number;
  rsid: string;
  weight: number;
  otherAllele: string;
  effectAllele: string;
}

export interface LocusCore {
  id: string;
  chrom: string;
  start: number;
  stop: number;
  trait: string;
  genes: LocusGene[];
  variants: LocusVariants;
  /** Those of the genes that are drawn: the significant and the reported. */
  links: LocusLink[];
  indexGene: number | null;
  indexVariant: number | null;
  knownTable: TableData;
}

export interface TissueGenes {
  name: string;
  /** The Bonferroni threshold, as a strength. */
  threshold: number;
  genes: LocusGene[];
  table: TableData;
}

export interface TwasLocus extends LocusCore {
  /** The primary tissue comes first, and its table's rows are `genes`. */
  tissues: TissueGenes[];
  knownGwasTable: TableData;
}

export interface StudyLocus extends LocusCore {
  status: string;
  pip: (number | null)[];
  sets: { name: string; members: number[] }[];
  outliers: number[];
  /** The variants that conditional p-values are conditional on. */
  conditionedOn: string[];
}

export interface Band {
  start: number;
  stop: number;
  name: string;
  stain: string;
}

export interface MenuEntry {
  id: string;
  label: string;
  chrom: string;
  start: number;
  stop: number;
}

interface ReportCore {
  title: string;
  subtitle: string;
  loci: MenuEntry[];
  /** The strengths at which the lines for genes and variants are drawn. */
  geneThreshold: number;
  variantThreshold: number;
  hasConditional: boolean;
}

export interface TwasReport extends ReportCore {
  kind: 'twas';
  metaThreshold?: number;
  ideogram?: { build: string; bands: Record<string, Band[]> };
  /** The user's own HTML. */
  html: { header: string; methods: string; footer: string };
}

export interface StudyReport extends ReportCore {
  kind: 'study';
  counts: { label: string; value: string }[];
  warnings: string[];
  /** The variants that can be told apart on a screen. */
  manhattan: { chrom: string; pos: number[]; strength: number[] }[];
  qq: { expected: number[]; observed: number[] };
  sets: TableData;
  genes: TableData;
  dropped: TableData;
  methods: { paragraphs: string[]; references: string[]; options: TableData; inputs: TableData };
}

export type Report = TwasReport | StudyReport;
