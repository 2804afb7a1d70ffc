import type { Locus } from '@locusmesh/genetics/windows';
import type { LocusLink, TableData } from '../explorer/data';

/** Every variant that has a position, by chromosome. */
export type Associations = { chrom: string; pos: Int32Array; negLog10P: Float32Array }[];

export interface LocusVariant {
  id: string;
  pos: number;
  /** The panel's counted allele, which `z` is for. */
  effectAllele: string;
  otherAllele: string;
  z: number;
  negLog10P: number;
  n: number;
}

export interface LocusSet {
  name: string;
  /** Indices into the locus's variants. */
  members: number[];
  minAbsCorr: number;
}

export interface FinemappedLocus extends Locus {
  variants: LocusVariant[];
  status: string;
  warnings: string[];
  /** For each variant; NaN where it is not known. */
  pip: number[];
  ldOutlier: number[];
  /** The correlation with the variant `lead`. */
  r: number[];
  lead: number;
  sets: LocusSet[];
}

/** A gene as one of a locus's. */
export interface PlacedGene {
  gene: StudyGene;
  start: number;
  stop: number;
  /** Of its predicted expression with that of the locus's strongest gene. */
  correlation: number;
  conditionalZ: number;
  /** Those that lie in the locus, as the model has them. */
  weights: Pick<LocusLink, 'variant' | 'weight' | 'effectAllele' | 'otherAllele'>[];
}

export interface ExploredLocus extends FinemappedLocus {
  /** Strongest first. */
  genes: PlacedGene[];
  conditionedOn: string[];
  /** Indices into its variants. */
  knownVariants: number[];
  /** The genes that its known variants name. */
  reportedGenes: string[];
  knownTable: TableData;
}

export interface StudyProvenance {
  version: string;
  methods: Record<string, number>;
  options: Record<string, string>;
  inputs: Record<string, string>;
}

/** A gene in one context. */
export interface StudyGene {
  id: string;
  name: string;
  context: string;
  type: string;
  z: number;
  p: number;
  ctwasPip?: number;
}

export interface StudyResults {
  name: string;
  variantCount: number;
  /** Rows of the GWAS, by the reason that they were dropped for. */
  dropped: Record<string, number>;
  pThreshold: number;
  associations: Associations;
  loci: FinemappedLocus[];
  /** By falling |z|. */
  genes: StudyGene[];
  warnings: string[];
}

/** The variant with the smallest p-value. */
export function leadOf({ variants }: FinemappedLocus): LocusVariant {
  return variants.reduce((lead, variant) => (variant.negLog10P > lead.negLog10P ? variant : lead));
}

/** Unique in the study. */
export const setName = (locus: FinemappedLocus, set: LocusSet): string => `${locus.name}.${set.name}`;
