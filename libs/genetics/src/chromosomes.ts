import { badInput, quote } from '@locusmesh/errors';

/** A stretch of one chromosome. Positions count from 1, and both ends are inside. */
export interface Region {
  chrom: string;
  from: number;
  to: number;
}

const LETTERED = ['X', 'Y', 'XY', 'MT'];
const FIRST_LETTERED = 23;

/** `chr7` and `07` are `7`, `23` is `X`, `24` is `Y` and `chrM` is `MT`. Other names only lose their `chr`. */
export function normaliseChromosome(text: string): string {
  const name = text.trim().replace(/^chr(?=.)/i, '');
  if (/^\d+(\.0+)?$/.test(name)) {
    const number = Number(name);
    return number === 23 || number === 24 ? LETTERED[number - FIRST_LETTERED] : `${number}`;
  }
  const upper = name.toUpperCase();
  if (upper === 'M') return 'MT';
  return LETTERED.includes(upper) ? upper : name;
}

function rankOf(chrom: string): number {
  if (/^\d+$/.test(chrom)) return Number(chrom);
  const lettered = LETTERED.indexOf(chrom);
  return 1e9 + (lettered < 0 ? LETTERED.length : lettered);
}

/** Orders normalised names as 1, 2, 10, X, Y, XY, MT, and then any others. */
export function compareChromosomes(a: string, b: string): number {
  return rankOf(a) - rankOf(b) || Number(a > b) - Number(a < b);
}

/** Reads `7` or `chr7:127,000,000-128,000,000`. */
export function parseRegion(text: string): Region {
  const parts = /^([^:\s]+)(?::(\d[\d,]*)[-–](\d[\d,]*))?$/.exec(text.trim());
  if (!parts) throw badInput('BAD_REGION', `The region ${quote(text)} is neither CHR nor CHR:FROM-TO.`);
  const chrom = normaliseChromosome(parts[1]);
  if (!parts[2]) return { chrom, from: 0, to: Infinity };
  const [from, to] = [parts[2], parts[3]].map((end) => Number(end.replaceAll(',', '')));
  if (from > to) throw badInput('BAD_REGION', `The region ${quote(text)} ends before it starts.`);
  return { chrom, from, to };
}
