// The ways in which a row of a GWAS is recognised as a model's variant.
import type { MetaxcanGwas } from '@locusmesh/contracts';
import { badInput } from '@locusmesh/errors';
import { type Row, openTable } from '@locusmesh/formats';
import { IdIndex } from '@locusmesh/formats/ids';
import { parseVarId } from '@locusmesh/formats/predictdb';
import { matchAlleles, normaliseChromosome } from '@locusmesh/genetics';
import type { GwasColumns } from './gwas-columns';
import { Chains, type ModelVariants } from './model-variants';

/** Lists the variants that a row may be, before its alleles are compared. */
export interface Finder {
  keyOf(row: Row, columns: GwasColumns): number;
  chains: Chains;
  /** For each member of the chains, where those are not the models' variants themselves. */
  mapped?: MappedVariant[];
}

/** A model's variant as a variant map sees it from the GWAS. */
export interface MappedVariant {
  variant: number;
  effectAllele: string;
  otherAllele: string;
  /** Turns an effect of `effectAllele` into one of the model's. 0 if the map's alleles are not the model's. */
  sign: number;
}

function idFinder(ids: IdIndex, chains: Chains): Finder {
  return { chains, keyOf: (row, columns) => ids.findField(row, columns.id) };
}

function varIdFinder({ varId }: ModelVariants): Finder {
  const [ids, chains] = [new IdIndex(), new Chains()];
  for (const [variant, id] of varId.entries()) if (id !== undefined) chains.add(ids.add(id), variant);
  return idFinder(ids, chains);
}

function positionFinder({ varId, rsid }: ModelVariants): Finder {
  const keys = new Map<string, Map<number, number>>();
  const chains = new Chains();
  for (const [variant, id] of varId.entries()) {
    const place = parseVarId(id ?? rsid[variant]);
    if (!place) continue;
    const chromosome = normaliseChromosome(place.chrom);
    const positions = keys.get(chromosome) ?? new Map<number, number>();
    const key = positions.get(place.pos) ?? variant;
    keys.set(chromosome, positions.set(place.pos, key));
    chains.add(key, variant);
  }
  let chromosome = '';
  let positions: Map<number, number> | undefined;
  const keyOf = (row: Row, columns: GwasColumns): number => {
    if (!row.equals(columns.chromosome, chromosome)) {
      chromosome = row.text(columns.chromosome);
      positions = keys.get(normaliseChromosome(chromosome));
    }
    return positions?.get(row.number(columns.position)) ?? -1;
  };
  return { chains, keyOf };
}

async function mapFinder(path: string, variants: ModelVariants): Promise<Finder> {
  const names = ['rsid', 'a0', 'a1', 'panel_variant_id', 'panel_variant_a0', 'panel_variant_a1', 'swap'];
  const table = await openTable(path, { knownColumns: names });
  const [id, a0, a1, panelId, panelA0, panelA1, swap] = names.map((name) => table.requireColumn(name));
  const [ids, chains] = [new IdIndex(), new Chains()];
  const mapped: MappedVariant[] = [];
  await table.forEachRow((row) => {
    const allele = (column: number): string => row.text(column).toUpperCase();
    for (let v = variants.byId.first(variants.ids.findField(row, panelId)); v >= 0; v = variants.byId.next(v)) {
      const factor = row.number(swap);
      if (Math.abs(factor) !== 1) throw row.error('BAD_VALUE', 'swap must be 1 or -1.');
      const match = matchAlleles(allele(panelA1), allele(panelA0), variants.effectAllele[v], variants.otherAllele[v]);
      chains.add(ids.addField(row, id), mapped.length);
      mapped.push({
        variant: v,
        effectAllele: allele(a1),
        otherAllele: allele(a0),
        sign: match ? match.sign * factor : 0,
      });
    }
  });
  return { ...idFinder(ids, chains), mapped };
}

/** The least trusted comes first. */
export async function findersFor(gwas: MetaxcanGwas, variants: ModelVariants): Promise<Finder[]> {
  const hasPositions = gwas.chromosomeColumn !== undefined && gwas.positionColumn !== undefined;
  if (gwas.matchBy === 'position') {
    if (hasPositions) return [positionFinder(variants)];
    throw badInput('MISSING_OPTION', '--match_by position needs --chromosome_column and --position_column.');
  }
  const { snpMapFile } = gwas;
  const byId = snpMapFile === undefined ? idFinder(variants.ids, variants.byId) : await mapFinder(snpMapFile, variants);
  if (gwas.matchBy === 'id') return [byId];
  return [...(hasPositions ? [positionFinder(variants)] : []), varIdFinder(variants), byId];
}
