import { Random, twoSidedP } from '@locusmesh/math';
import type { SimulatedRegion, SimulatedVariant } from './region';
import { GWAS_SAMPLE_SIZE } from './study';

export interface GwasRow {
  id: string;
  pos: number;
  effectAllele: string;
  otherAllele: string;
  frequency: number;
  beta: number;
  se: number;
  p: number;
}

const COMPLEMENT: Record<string, string> = { A: 'T', C: 'G', G: 'C', T: 'A' };
/** How often each blemish of real files occurs. */
const RATE = {
  swapped: 0.5,
  otherStrand: 0.02,
  lowerCase: 0.01,
  repeated: 0.002,
  notInPanel: 0.01,
  absent: 0.01,
  empty: 0.003,
};

function tidyRow({ id, pos, countedAllele, otherAllele, frequency, z }: SimulatedVariant): GwasRow {
  const se = 1 / Math.sqrt(2 * frequency * (1 - frequency) * GWAS_SAMPLE_SIZE);
  return { id, pos, effectAllele: countedAllele, otherAllele, frequency, beta: z * se, se, p: twoSidedP(z) };
}

function respell(row: GwasRow, spell: (allele: string) => string): GwasRow {
  return { ...row, effectAllele: spell(row.effectAllele), otherAllele: spell(row.otherAllele) };
}

/** A region's associations as a real GWAS would report them. A careful reader recovers every z-score that is there. */
export function gwasRowsOf({ variants, name }: SimulatedRegion, seed: number): GwasRow[] {
  const random = new Random(seed, 'gwas', name);
  const happens = (blemish: keyof typeof RATE): boolean => random.bits() < RATE[blemish] * 2 ** 32;
  return variants.flatMap((variant, j) => {
    let row = tidyRow(variant);
    if (happens('swapped')) {
      row = {
        ...row,
        effectAllele: row.otherAllele,
        otherAllele: row.effectAllele,
        frequency: 1 - row.frequency,
        beta: -row.beta,
      };
    }
    if (happens('otherStrand')) row = respell(row, (allele) => COMPLEMENT[allele]);
    if (happens('lowerCase')) row = respell(row, (allele) => allele.toLowerCase());
    if (happens('repeated')) return [row, row];
    if (happens('notInPanel') && variants.at(j + 1)?.pos !== row.pos + 1) {
      return [row, { ...tidyRow({ ...variant, z: random.normal() }), id: `rs9${row.id.slice(2)}0`, pos: row.pos + 1 }];
    }
    if (variant.matters) return [row];
    if (happens('absent')) return [];
    return [happens('empty') ? { ...row, beta: NaN, se: NaN, p: NaN } : row];
  });
}
