import type { TwasPanels } from '@locusmesh/contracts';
import { badFile, plural, quote } from '@locusmesh/errors';
import { type Panel, type PanelVariants, openPanel } from '@locusmesh/formats/panel';
import { matchAlleles } from '@locusmesh/genetics';
import { correlate } from '@locusmesh/genetics/ld';
import { type Matrix, kernelMatrix } from '@locusmesh/math';
import { type TwasLocus, populationOf, ridgedLd } from '@locusmesh/simulation/twas';

/** The LD, its factor and a standard GWAS then take over half of a task's memory. */
const MOST_VARIANTS = 10_000;

/** A panel, and where the locus's variants are in it. */
interface AlignedPanel {
  flag: string;
  panel: Panel;
  variants: PanelVariants;
  rows: number[];
  /** −1 where it counts the other allele. */
  signs: number[];
}

export interface AlignedPanels {
  gwas: AlignedPanel;
  eqtl: AlignedPanel;
  test: AlignedPanel;
}

async function openLocus(prefix: string): Promise<AlignedPanel> {
  const panel = await openPanel({ bfile: prefix });
  const variants = await panel.variants();
  if (variants.count === 0) throw badFile('EMPTY_FILE', panel, 'PREFIX holds no variants.');
  if (variants.count > MOST_VARIANTS) {
    const sizes = `${plural(variants.count, 'variant')}, and the limit is ${plural(MOST_VARIANTS, 'variant')}`;
    throw badFile('PROBLEM_TOO_LARGE', panel, `PREFIX holds ${sizes}; cut it down to one locus.`);
  }
  const rows = Array.from({ length: variants.count }, (_, j) => j);
  return { flag: 'PREFIX', panel, variants, rows, signs: rows.map(() => 1) };
}

/** Matches by ID and alleles. Variants that share both are paired in their order. */
async function align(
  prefix: string,
  flag: string,
  { variants: wanted, rows: all }: AlignedPanel,
): Promise<AlignedPanel> {
  const panel = await openPanel({ bfile: prefix });
  const unused = new Map(all.map((j) => [wanted.id(j), [] as number[]]));
  const variants = await panel.variants(undefined, ({ id }) => unused.has(id));
  for (let row = 0; row < variants.count; row++) unused.get(variants.id(row))?.push(row);
  const aligned: AlignedPanel = { flag, panel, variants, rows: [], signs: [] };
  for (const j of all) {
    const [id, counted, other] = [wanted.id(j), wanted.counted(j), wanted.other(j)];
    const candidates = unused.get(id) ?? [];
    const signs = candidates.map(
      (row) => matchAlleles(variants.counted(row), variants.other(row), counted, other)?.sign ?? 0,
    );
    const found = signs.findIndex((sign) => sign !== 0);
    if (found < 0) {
      const lack = `${candidates.length ? 'has other alleles for' : 'lacks'} the variant ${quote(id)} (${counted}/${other})`;
      throw badFile('PANELS_DIFFER', panel, `${flag} ${lack}, but must hold all of PREFIX's.`);
    }
    aligned.signs.push(signs[found]);
    aligned.rows.push(...candidates.splice(found, 1));
  }
  return aligned;
}

/** Reads the lists of variants, but no genotypes. */
export async function alignPanels({ prefix, eqtlPrefix, testPrefix }: TwasPanels): Promise<AlignedPanels> {
  const gwas = await openLocus(prefix);
  const isOwn = (path?: string): path is string => path !== undefined && path !== prefix;
  return {
    gwas,
    eqtl: isOwn(eqtlPrefix) ? await align(eqtlPrefix, '--eqtl-prefix', gwas) : gwas,
    test: isOwn(testPrefix) ? await align(testPrefix, '--test-prefix', gwas) : gwas,
  };
}

async function readLd(
  { flag, panel, variants, rows, signs }: AlignedPanel,
  ridge: number,
): Promise<{ ld: Matrix; maf: number[] }> {
  const genotypes = await panel.genotypes(variants, rows);
  const maf = genotypes.map((variant, j) => {
    const { mean, squares } = variant.moments();
    if (squares > 0) return Math.min(mean, 2 - mean) / 2;
    const cause = `the variant ${quote(variants.id(rows[j]))} does not vary in ${flag}, so it has no LD; remove it.`;
    throw badFile('CONSTANT_VARIANT', panel, cause);
  });
  for (const [j, variant] of genotypes.entries()) if (signs[j] < 0) variant.invertCalls();
  const ld = kernelMatrix(rows.length, rows.length);
  correlate(genotypes, ld.data);
  return { ld: ridgedLd(ld, ridge), maf };
}

/** The three populations, in kernel memory, and the minor allele frequencies of the GWAS's. */
export async function readLocus(panels: AlignedPanels, ridge: number): Promise<TwasLocus & { maf: number[] }> {
  const { ld, maf } = await readLd(panels.gwas, ridge);
  const gwas = populationOf(ld);
  return {
    gwas,
    eqtl: panels.eqtl === panels.gwas ? gwas : populationOf((await readLd(panels.eqtl, ridge)).ld),
    testLd: panels.test === panels.gwas ? ld : (await readLd(panels.test, ridge)).ld,
    maf,
  };
}
