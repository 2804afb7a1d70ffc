// The merged regions, with what one pass over the genotypes tells of each column.
import { type Design, denseDesign, genotypeDesign } from '@locusmesh/finemap/core';
import type { Panel, PanelVariants } from '@locusmesh/formats/panel';
import { Genotypes } from '@locusmesh/genetics/genotypes';
import { dot, inKernelMemory, kernelMatrix, kernelVector, rowOf } from '@locusmesh/math';
import type { Context } from '@locusmesh/runtime';
import { type Marginals, type Phenotype, centre, sideBySide } from '@locusmesh/twas/individual';
import type { Losses } from '../losses';
import { type Region, type Partition, type Span, regionsOf } from '../partition';
import type { ExpressedGene } from './inputs';

/** A variant of one of the cohort's filesets. */
export interface CohortVariant {
  panel: Panel;
  list: PanelVariants;
  row: number;
}

export interface StudyRegion extends Region {
  expressed: ExpressedGene[];
  variants: CohortVariant[];
  marginals: Marginals;
}

/** Fills rows with the centred values of the people who have a phenotype. A missing value takes the mean. */
export class ColumnReader {
  private readonly some: Genotypes;

  constructor(private readonly people: Int32Array) {
    this.some = new Genotypes(people.length);
  }

  /** Returns the sum of squares, as `variant` does. */
  gene({ values }: ExpressedGene, out: Float64Array): number {
    for (let k = 0; k < out.length; k++) out[k] = values[this.people[k]];
    return centre(out);
  }

  variant(all: Genotypes, out: Float64Array): number {
    const genotypes = this.phenotyped(all);
    const { mean, squares } = genotypes.moments();
    genotypes.dosagesInto(out, mean, 1, 0);
    return squares;
  }

  /** The genes and then the variants, in kernel memory. */
  async design(genes: ExpressedGene[], variants: CohortVariant[]): Promise<Design> {
    const expression = kernelMatrix(genes.length, this.people.length);
    for (const [g, gene] of genes.entries()) this.gene(gene, rowOf(expression, g));
    const columns = new Array<Genotypes>(variants.length);
    for (const [panel, list] of new Map(variants.map(({ panel, list }) => [panel, list]))) {
      const places = [...variants.keys()].filter((j) => variants[j].panel === panel);
      const rows = places.map((j) => variants[j].row);
      await panel.forEachGenotypes(
        list,
        rows,
        (genotypes, k) => (columns[places[k]] = this.phenotyped(genotypes).copy()),
      );
    }
    return columns.length ? sideBySide(denseDesign(expression), genotypeDesign(columns)) : denseDesign(expression);
  }

  private phenotyped(all: Genotypes): Genotypes {
    return all.sampleCount === this.people.length ? all : this.some.takeSamples(all, this.people);
  }
}

export interface Cohort {
  panels: Panel[];
  genes: ExpressedGene[];
  reader: ColumnReader;
  phenotype: Phenotype;
}

interface Column<Source> {
  source: Source;
  xty: number;
  squares: number;
}

async function variantsByRegion(
  { panels, reader, phenotype }: Cohort,
  index: Partition,
  losses: Losses,
  context: Context,
): Promise<Column<CohortVariant>[][]> {
  const byRegion = index.regions.map((): Column<CohortVariant>[] => []);
  const [y, x] = [inKernelMemory(phenotype.y), kernelVector(phenotype.y.length)];
  for (const panel of panels) {
    const found: { region: number; xty: number; squares: number }[] = [];
    const list = await panel.variants(undefined, (site) => {
      const region = index.find(site.chrom, site.pos);
      const squares = region < 0 ? 0 : reader.variant(site.genotypes(), x);
      if (squares > 0) context.progress('Reading genotypes, variant', found.push({ region, xty: dot(x, y), squares }));
      else losses.add(region < 0 ? 'variants_outside_regions' : 'variants_constant');
      return squares > 0;
    });
    for (const [row, { region, xty, squares }] of found.entries())
      byRegion[region].push({ source: { panel, list, row }, xty, squares });
  }
  return byRegion;
}

/** Neighbours that share a gene are merged, and empty regions are left out. */
export async function assembleRegions(
  cohort: Cohort,
  index: Partition,
  losses: Losses,
  context: Context,
): Promise<StudyRegion[]> {
  const x = new Float64Array(cohort.phenotype.y.length);
  const genes = index.regions.map((): Column<ExpressedGene>[] => []);
  const spans = index.regions.map((_, i): Span => [i, i]);
  for (const gene of cohort.genes) {
    const span = index.touching(gene.chrom, gene.p0, gene.p1);
    const squares = cohort.reader.gene(gene, x);
    if (!span || !(squares > 0)) losses.add(span ? 'genes_constant' : 'genes_outside_regions');
    else {
      spans.push(span);
      genes[span[0]].push({ source: gene, xty: dot(x, cohort.phenotype.y), squares });
    }
  }
  const variants = await variantsByRegion(cohort, index, losses, context);
  return index.join(spans, false).flatMap((span) => {
    const ownGenes = regionsOf(span).flatMap((region) => genes[region]);
    const ownVariants = regionsOf(span).flatMap((region) => variants[region]);
    const columns = [...ownGenes, ...ownVariants];
    if (!columns.length) return [];
    const region = index.merged(span);
    const [xty, squares] = (['xty', 'squares'] as const).map((key) =>
      Float64Array.from(columns, (column) => column[key]),
    );
    return {
      ...region,
      expressed: ownGenes.map(({ source }) => source),
      variants: ownVariants.map(({ source }) => source),
      marginals: { chrom: region.chrom, genes: ownGenes.length, xty, squares },
    };
  });
}
