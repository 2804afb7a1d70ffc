import { compareChromosomes } from '../chromosomes';
import { type Locus, locusName } from './region-index';

/** A significant variant. */
export interface Hit {
  chrom: string;
  pos: number;
  negLog10P: number;
}

type Span = Pick<Locus, 'start' | 'stop'>;

const LONGEST_WINDOW = 6_000_000;

/** `ranked` holds one chromosome's hits, strongest first. */
function spansAround(ranked: Hit[], reach: number): Span[] {
  const leads: number[] = [];
  for (const { pos } of ranked) if (leads.every((lead) => Math.abs(lead - pos) > reach)) leads.push(pos);
  const merged: Span[] = [];
  for (const pos of leads.sort((a, b) => a - b)) {
    const [span, last] = [{ start: Math.max(1, pos - reach), stop: pos + reach + 1 }, merged.at(-1)];
    if (last && span.start < last.stop) last.stop = span.stop;
    else merged.push(span);
  }
  return merged.flatMap((span, i) => {
    if (span.stop - span.start <= LONGEST_WINDOW) return span;
    const inside = ranked.filter(({ pos }) => pos >= span.start && pos < span.stop);
    const parts = spansAround(inside, Math.floor(reach / 2));
    // A new lead near the edge may reach into a neighbour, and no variant may lie in two regions.
    const [first, last] = [parts[0], parts[parts.length - 1]];
    span.start = first.start = Math.max(first.start, merged[i - 1]?.stop ?? 1);
    span.stop = last.stop = Math.min(last.stop, merged[i + 1]?.start ?? Infinity);
    return parts;
  });
}

/**
 * Windows of `reach` bases on each side of each lead variant, in genome order. Those that overlap are merged, and a
 * stretch that then exceeds 6 Mb is done again with half the reach.
 */
export function windowsAroundLeads(hits: Hit[], reach: number): Locus[] {
  const ranked = hits.toSorted((a, b) => b.negLog10P - a.negLog10P || 0);
  const chromosomes = [...new Set(hits.map(({ chrom }) => chrom))].sort(compareChromosomes);
  return chromosomes.flatMap((chrom) => {
    const spans = spansAround(
      ranked.filter((hit) => hit.chrom === chrom),
      Math.round(reach),
    );
    return spans.map(({ start, stop }) => ({ name: locusName({ chrom, start, stop }), chrom, start, stop }));
  });
}
