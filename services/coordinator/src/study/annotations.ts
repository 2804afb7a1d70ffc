import type { StudyReportInputs } from '@locusmesh/contracts';
import { type KnownVariants, readKnownVariants } from '../report/known-variants';
import { readRows } from '../report/rows';

interface GenePlace {
  chrom: string;
  start: number;
  stop: number;
}

/** What a study file adds for the report. */
export interface Annotations {
  known?: KnownVariants;
  /** By a gene's id, without its version. */
  places: Map<string, GenePlace>;
}

export const withoutVersion = (id: string): string => id.replace(/^(ENS\w+)\.\d+$/, '$1');

export async function readAnnotations({ knownVariants, geneAnnotation }: StudyReportInputs = {}): Promise<Annotations> {
  const known = knownVariants === undefined ? undefined : await readKnownVariants(knownVariants);
  if (geneAnnotation === undefined) return { known, places: new Map() };
  const { items } = await readRows(geneAnnotation, ['gene_id', 'chrom', 'start', 'end'], (row): [string, GenePlace] => [
    withoutVersion(row.text('gene_id')),
    { chrom: row.chrom('chrom'), start: row.number('start'), stop: row.number('end') },
  ]);
  return { known, places: new Map(items) };
}
