import type { TableCell } from '@locusmesh/report/explorer';
import { readRows } from './rows';

/** A variant that an earlier GWAS published. */
export interface KnownVariant {
  chrom: string;
  pos: number;
  genes: string[];
  isInCohort: boolean;
  effectAllele: string;
  otherAllele: string;
  cells: TableCell[];
}

export interface KnownVariants {
  header: string[];
  items: KnownVariant[];
}

/** `chr` and `position` are always required. */
export function readKnownVariants(path: string, alsoRequired: string[] = []): Promise<KnownVariants> {
  return readRows(path, ['chr', 'position', ...alsoRequired], (row) => ({
    chrom: row.chrom('chr'),
    pos: row.position('position'),
    genes: row
      .text('genename')
      .split(/[;,]/)
      .map((name) => name.trim())
      .filter(Boolean),
    isInCohort: row.flag('incohort'),
    effectAllele: row.text('effectallele').toUpperCase(),
    otherAllele: row.text('otherallele').toUpperCase(),
    cells: row.cells(),
  }));
}

/** The same for either order of the alleles. */
export function siteKey(chrom: string, pos: number, first: string, second: string): string {
  return [chrom, pos, ...[first, second].sort()].join(':');
}
