interface Random {
  uniform(): number;
  normal(): number;
}

export interface SimulatedLocus {
  /** Copies of an allele, variants by samples. */
  genotypes: number[][];
  y: number[];
  /** Each variant's t statistic, and the variants' correlations. */
  z: number[];
  ld: number[][];
  n: number;
}

export function centred(values: number[]): number[] {
  const mean = values.reduce((total, value) => total + value) / values.length;
  return values.map((value) => value - mean);
}

export const innerProduct = (a: number[], b: number[]): number => a.reduce((total, x, i) => total + x * b[i], 0);

function unitVector(values: number[]): number[] {
  const around = centred(values);
  const length = Math.sqrt(innerProduct(around, around));
  return around.map((value) => value / length);
}

/** People whose LD decays along a locus, with a trait of unit noise and these effects per allele, by variant. */
export function simulateLocus(random: Random, effects: Record<number, number>, variants = 30, n = 400): SimulatedLocus {
  const draw = (): number => Number(random.uniform() < 0.35);
  let haplotypes = Array.from({ length: 2 * n }, draw);
  const genotypes = Array.from({ length: variants }, () => {
    haplotypes = haplotypes.map((allele) => (random.uniform() < 0.88 ? allele : draw()));
    const isRecoded = random.uniform() < 0.3;
    return Array.from({ length: n }, (_, i) => Math.abs(2 * Number(isRecoded) - haplotypes[i] - haplotypes[n + i]));
  });
  const y = Array.from({ length: n }, (_, i) =>
    Object.entries(effects).reduce((total, [j, size]) => total + size * genotypes[Number(j)][i], random.normal()),
  );
  const [units, trait] = [genotypes.map(unitVector), unitVector(y)];
  const z = units.map((unit) => innerProduct(unit, trait)).map((r) => r * Math.sqrt((n - 2) / (1 - r * r)));
  return { genotypes, y, z, ld: units.map((a) => units.map((b) => innerProduct(a, b))), n };
}
