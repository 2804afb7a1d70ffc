import { normaliseChromosome } from '@locusmesh/genetics';

/** So many bytes, as digits in base 256, are a whole number that a double holds exactly. */
const LONGEST_KEY = 6;

/** Reads normalised chromosome names from bytes, without making a string for each row. */
export class ChromosomeReader {
  private readonly names = new Map<number, string>();
  private lastKey = -1;
  private lastName = '';

  read(bytes: Buffer, start: number, end: number): string {
    if (end - start > LONGEST_KEY) return normaliseChromosome(bytes.toString('utf8', start, end));
    let key = 0;
    for (let at = start; at < end; at++) key = key * 256 + bytes[at];
    if (key === this.lastKey) return this.lastName;
    let name = this.names.get(key);
    if (name === undefined) this.names.set(key, (name = normaliseChromosome(bytes.toString('utf8', start, end))));
    this.lastKey = key;
    return (this.lastName = name);
  }
}
