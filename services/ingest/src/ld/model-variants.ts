import type { Panel, PanelVariants } from '@locusmesh/formats/panel';
import { type GeneModel, type ModelWeight, parseVarId } from '@locusmesh/formats/predictdb';
import { matchAlleles, normaliseChromosome } from '@locusmesh/genetics';
import { VariantFinder } from '@locusmesh/genetics/harmonise';

/** A model's variant, under the model's name for it. */
export interface ModelVariant {
  name: string;
  /** Its place among the panel's variants, or −1. */
  variant: number;
  /** −1 if the model's effect allele is not the panel's counted one. */
  sign: number;
}

export interface LocatedGene {
  gene: GeneModel;
  members: ModelVariant[];
}

function placeOf({ rsid, varId }: ModelWeight): { chrom: string; pos: number; alt: string } | undefined {
  const place = parseVarId(varId ?? '') ?? parseVarId(rsid);
  return place && { ...place, chrom: normaliseChromosome(place.chrom) };
}

async function readWanted(panel: Panel, genes: GeneModel[], byPosition: boolean): Promise<PanelVariants> {
  const [ids, positions] = [new Set<string>(), new Set<number>()];
  for (const weight of genes.flatMap(({ weights }) => weights)) {
    ids.add(weight.rsid);
    if (!byPosition) continue;
    if (weight.varId) ids.add(weight.varId);
    positions.add(placeOf(weight)?.pos ?? -1);
  }
  return panel.variants(undefined, (site) => positions.has(site.pos) || ids.has(site.id));
}

/** Finds each gene's variants in a panel, by rsid, and with `byPosition` then by varID or the position in it. */
export async function locateGenes(
  panel: Panel,
  genes: GeneModel[],
  byPosition: boolean,
): Promise<{ variants: PanelVariants; located: LocatedGene[] }> {
  const variants = await readWanted(panel, genes, byPosition);
  const finder = new VariantFinder(variants);
  const signOf = ({ effectAllele, otherAllele }: ModelWeight, i: number): number | undefined =>
    matchAlleles(effectAllele, otherAllele, variants.counted(i), variants.other(i))?.sign;

  const find = (weight: ModelWeight): number | undefined => {
    const fitting = (candidates: number[] = []): number[] => candidates.filter((i) => signOf(weight, i));
    // MetaXcan looks only at the first variant with an identifier.
    if (!byPosition) return fitting(finder.withId(weight.rsid)?.slice(0, 1)).at(0);
    const named = fitting(finder.withId(weight.rsid)).at(0) ?? fitting(finder.withId(weight.varId ?? '')).at(0);
    const place = named === undefined ? placeOf(weight) : undefined;
    if (!place) return named;
    // An insertion and a deletion at one position can have the same two alleles.
    const placed = fitting(finder.atPosition(place.chrom, place.pos));
    return placed.find((i) => variants.counted(i) === place.alt) ?? placed.at(0);
  };

  const located = genes.map((gene) => {
    const members = new Map<string, ModelVariant>();
    for (const weight of gene.weights) {
      const name = weight.rsid || weight.varId;
      if (!name || members.has(name)) continue;
      const variant = find(weight) ?? -1;
      members.set(name, { name, variant, sign: variant < 0 ? 1 : (signOf(weight, variant) ?? 1) });
    }
    return { gene, members: [...members.values()] };
  });
  return { variants, located };
}
