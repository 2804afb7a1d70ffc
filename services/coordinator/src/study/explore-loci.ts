import {
  type ExploredLocus,
  type FinemappedLocus,
  type LocusVariant,
  type PlacedGene,
  type StudyResults,
  leadOf,
} from '@locusmesh/report/study';
import type { Context } from '@locusmesh/runtime';
import type { KnownVariant } from '../report/known-variants';
import { withoutVersion } from './annotations';
import type { CheckedStudy } from './check-study';
import { locateGenes } from './locus-genes';

function isVariant({ pos, effectAllele, otherAllele }: KnownVariant, variant: LocusVariant): boolean {
  return (
    pos === variant.pos &&
    [effectAllele, otherAllele].every(
      (allele) => !allele || allele === variant.effectAllele || allele === variant.otherAllele,
    )
  );
}

/** The loci with what the explorer needs beyond the study's tables. */
export async function exploreLoci(
  study: CheckedStudy,
  results: Pick<StudyResults, 'loci' | 'genes'>,
  sumstats: string,
  context: Context,
): Promise<ExploredLocus[]> {
  const { known, places } = study.annotations;
  const knownIn = ({ chrom, start, stop }: FinemappedLocus): KnownVariant[] =>
    (known?.items ?? []).filter((item) => item.chrom === chrom && item.pos >= start && item.pos < stop);
  const testedIn = (locus: FinemappedLocus): LocusVariant[] => {
    const published = knownIn(locus);
    return locus.variants.filter((variant) => published.some((item) => isVariant(item, variant)));
  };
  const givenOf = (locus: FinemappedLocus): LocusVariant[] => {
    const tested = testedIn(locus).sort((a, b) => b.negLog10P - a.negLog10P);
    return tested.length ? tested : [leadOf(locus)];
  };
  const genes = await locateGenes(study, { ...results, sumstats, givenOf }, context);
  return results.loci.map((locus, i): ExploredLocus => {
    const annotated = (placed: PlacedGene): PlacedGene => {
      const place = places.get(withoutVersion(placed.gene.id));
      return place?.chrom === locus.chrom ? { ...placed, start: place.start, stop: place.stop } : placed;
    };
    return {
      ...locus,
      genes: genes[i].map(annotated),
      conditionedOn: givenOf(locus).map(({ id }) => id),
      knownVariants: testedIn(locus).map((variant) => locus.variants.indexOf(variant)),
      reportedGenes: knownIn(locus).flatMap((item) => item.genes),
      knownTable: { header: known?.header ?? [], rows: knownIn(locus).map(({ cells }) => cells) },
    };
  });
}
