// One region's LD, from genotypes or a stored matrix.
import { badFile, plural } from '@locusmesh/errors';
import { type LdOperator, designLd, genotypeDesign, matrixLd } from '@locusmesh/finemap/core';
import { openPanel } from '@locusmesh/formats/panel';
import { readStoredMatrix } from '@locusmesh/formats/stored-matrix';
import type { Genotypes } from '@locusmesh/genetics/genotypes';
import { type Matrix, dot, inKernelMemory } from '@locusmesh/math';
import { jointLd } from '@locusmesh/twas/ctwas';
import type { Region } from '../partition';
import type { Reference } from './reference';

/** Some of a region's variants. */
export interface LdBlock extends Omit<Region, 'name'> {
  /** How many variants the region's LD has, and the places of the wanted ones among them. */
  order: number;
  rows: number[];
}

export type LdSource = { panel: string } | { file: string; format: string };

const DIAGONAL_TOLERANCE = 0.05;

export function blockOf(reference: Reference, region: number, variants: number[]): LdBlock {
  const { chrom, start, stop } = reference.index.regions[region];
  return { chrom, start, stop, order: reference.orders[region], rows: variants.map((v) => reference.rows.data[v]) };
}

async function fromPanel(path: string, { chrom, start, stop, rows }: LdBlock): Promise<LdOperator> {
  const panel = await openPanel(path);
  const variants = await panel.variants({ chrom, from: start, to: stop - 1 });
  const columns = new Array<Genotypes>(rows.length);
  await panel.forEachGenotypes(variants, rows, (genotypes, k) => (columns[k] = genotypes.copy()));
  return designLd(genotypeDesign(columns));
}

async function fromFile(path: string, format: string, { order, rows }: LdBlock): Promise<LdOperator> {
  const stored = await readStoredMatrix(path, format, order);
  if (stored.rows !== order || stored.columns !== order) {
    const cause = `the matrix is ${stored.rows} × ${stored.columns}, but its SNP_file has ${plural(order, 'variant')}.`;
    throw badFile('SIZES_DIFFER', { path }, cause);
  }
  const data = inKernelMemory(stored.data);
  if (!Number.isFinite(dot(data, data))) clearUnwanted(path, { ...stored, data }, rows);
  const odd = rows.find((row) => Math.abs(data[row * order + row] - 1) > DIAGONAL_TOLERANCE);
  if (odd === undefined) return jointLd(matrixLd({ ...stored, data }), [], rows);
  throw badFile('BAD_VALUE', { path }, `the diagonal is not 1 in row ${odd + 1}, so these are no correlations.`);
}

/** R gives NA for the correlations of a constant variant, which does no harm unless it is wanted. */
function clearUnwanted(path: string, { columns, data }: Matrix, rows: number[]): void {
  const gapped = rows.find((i) => rows.some((j) => !Number.isFinite(data[i * columns + j])));
  if (gapped !== undefined) throw badFile('MISSING_VALUE', { path }, `row ${gapped + 1} has a missing value.`);
  for (let i = 0; i < data.length; i++) if (!Number.isFinite(data[i])) data[i] = 0;
}

/** In kernel memory. */
export function readLd(source: LdSource, block: LdBlock): Promise<LdOperator> {
  return 'panel' in source ? fromPanel(source.panel, block) : fromFile(source.file, source.format, block);
}
