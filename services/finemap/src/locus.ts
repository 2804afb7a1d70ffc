import { badInput } from '@locusmesh/errors';
import type { Labels } from '@locusmesh/formats';

/** Where a variant lies, and the allele that its effect counts. */
export interface Site {
  chrom: string;
  pos: number;
  effectAllele: string;
  otherAllele: string;
}

/** The variants of a fit, in its order. Those that came through a panel have sites. */
export interface Locus extends Labels {
  sites?: Site[];
}

export const pick = <Item>(items: ArrayLike<Item>, indices: readonly number[]): Item[] => indices.map((i) => items[i]);

export function partOf({ path, ids, sites }: Locus, kept: readonly number[]): Locus {
  return { path, ids: pick(ids, kept), sites: sites && pick(sites, kept) };
}

export function requireOneLd({ ld, ldPanel, region }: { ld?: string; ldPanel?: string; region?: string }): void {
  if (!ld === !ldPanel) throw badInput('MISSING_OPTION', 'Give the LD in exactly one way: --ld or --ld-panel.');
  if (ld && region) throw badInput('CONFLICTING_OPTIONS', '--region needs --ld-panel, as --ld has no positions.');
}

/** The path for an output of this name. */
export type OutputPath = (name: string) => string;
