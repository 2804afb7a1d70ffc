import { type LocusmeshError, badFile, plural, quote } from '@locusmesh/errors';
import { Genotypes } from '@locusmesh/genetics/genotypes';
import { decodeNames, requireLegible } from '../bytes/code-pages';
import { ChromosomeReader } from '../ids/chromosome-reader';
import { textOf } from '../ids/text-list';
import { parseDecimal } from '../table/numbers';
import type { Decoder, Fileset, VariantLine } from './fileset';

const [TAB, LINE_FEED, RETURN, SPACE, COMMA, POINT] = [9, 10, 13, 32, 44, 46];
const LARGEST_POSITION = 2 ** 31 - 1;

/** A variant that a scan has reached. The scan uses the same one again for the next, so take what you need. */
export interface Site {
  /** An ID of `.` reads as `chrom:pos:other:counted`. */
  readonly id: string;
  /** Normalised. */
  readonly chrom: string;
  readonly pos: number;
  /** The genetic position, or 0. */
  readonly cm: number;
  /** Column 5 of a .bim, or ALT. Both alleles are in upper case. */
  readonly counted: string;
  readonly other: string;
  /** A record with several ALT alleles, whose genotypes cannot be read. */
  readonly isMultiallelic: boolean;
  genotypes(): Genotypes;
}

export class SiteLine implements Site, VariantLine {
  chrom = '';
  pos = 0;
  offset = 0;
  line = 0;
  record = 0;
  bytes: Buffer = Buffer.alloc(0);
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** Whether all of `bytes` is, so that a field can be copied as it lies. */
  isAscii = true;
  restStart = 0;
  restEnd = 0;
  private readonly chromosomes = new ChromosomeReader();
  private reading?: { decoder: Decoder; genotypes: Genotypes };

  constructor(readonly fileset: Fileset) {
    this.starts = new Int32Array(fileset.sites.width);
    this.ends = new Int32Array(fileset.sites.width);
  }

  get hasId(): boolean {
    const column = this.fileset.sites.columns.id;
    const length = this.ends[column] - this.starts[column];
    return length > 1 || (length === 1 && this.bytes[this.starts[column]] !== POINT);
  }

  get id(): string {
    if (this.hasId) return this.text(this.fileset.sites.columns.id);
    return `${this.chrom}:${this.pos}:${this.other}:${this.counted}`;
  }

  get counted(): string {
    return this.text(this.fileset.sites.columns.counted).toUpperCase();
  }

  get other(): string {
    return this.text(this.fileset.sites.columns.other).toUpperCase();
  }

  get cm(): number {
    const column = this.fileset.sites.columns.cm;
    const value = column < 0 ? 0 : parseDecimal(this.bytes, this.starts[column], this.ends[column]);
    if (Number.isFinite(value)) return value;
    throw this.error('NOT_A_NUMBER', `the genetic position is ${quote(this.text(column))}, which is not a number.`);
  }

  get isMultiallelic(): boolean {
    const column = this.fileset.sites.columns.counted;
    for (let at = this.starts[column]; at < this.ends[column]; at++) if (this.bytes[at] === COMMA) return true;
    return false;
  }

  genotypes(): Genotypes {
    const { fileset } = this;
    this.reading ??= { decoder: fileset.openDecoder(), genotypes: new Genotypes(fileset.samples.ids.length) };
    this.reading.decoder.decode(this, this.reading.genotypes);
    return this.reading.genotypes;
  }

  close(): void {
    this.reading?.decoder.close?.();
  }

  text(column: number): string {
    const { bytes, starts, ends, line } = this;
    if (this.isAscii) return textOf(bytes, starts[column], ends[column]);
    const text = decodeNames(bytes.subarray(starts[column], ends[column]));
    return requireLegible(text, { path: this.fileset.sites.path, line });
  }

  error(reason: string, cause: string): LocusmeshError {
    return badFile(reason, { path: this.fileset.sites.path, line: this.line }, cause);
  }

  /** Takes the line at `at`, and returns the position of its line break. The buffer must end with one. */
  read(bytes: Buffer, at: number): number {
    const { starts, ends } = this;
    const { width, separator = -1, columns, chrom } = this.fileset.sites;
    this.bytes = bytes;
    for (let field = 0; field < width; field++) {
      if (separator < 0) while (bytes[at] === SPACE || bytes[at] === TAB) at++;
      else if (field > 0 && bytes[at] === separator) at++;
      let byte = bytes[at];
      if (byte === LINE_FEED || byte === RETURN) {
        throw this.error('WRONG_FIELD_COUNT', `this row has ${plural(field, 'field')}, but needs at least ${width}.`);
      }
      starts[field] = at;
      if (separator < 0) while (byte > SPACE) byte = bytes[++at];
      else while (byte !== separator && byte !== LINE_FEED && byte !== RETURN) byte = bytes[++at];
      ends[field] = at;
      if (separator < 0) continue;
      while (bytes[starts[field]] === SPACE && starts[field] < at) starts[field]++;
      while (bytes[ends[field] - 1] === SPACE && ends[field] > starts[field]) ends[field]--;
    }
    this.chrom = chrom ?? this.chromosomes.read(bytes, starts[columns.chrom], ends[columns.chrom]);
    const pos = parseDecimal(bytes, starts[columns.pos], ends[columns.pos]);
    const mayHideThousands =
      pos < 1000 && ends[columns.pos] - starts[columns.pos] > 4 && bytes[ends[columns.pos] - 4] === POINT;
    if (!Number.isInteger(pos) || Math.abs(pos) > LARGEST_POSITION || mayHideThousands) {
      const cause = `the position is ${quote(this.text(columns.pos))}, which is not a whole number below 2³¹ without separators.`;
      throw this.error('BAD_POSITION', cause);
    }
    this.pos = pos;
    this.restStart = at;
    return (this.restEnd = lineBreakFrom(bytes, at));
  }
}

export function isBlankLine(bytes: Buffer, at: number): boolean {
  while (bytes[at] === SPACE || bytes[at] === TAB) at++;
  return bytes[at] === LINE_FEED || bytes[at] === RETURN;
}

/** Lines of genotypes are long enough for the native search to pay. */
export function lineBreakFrom(bytes: Buffer, at: number): number {
  if (bytes[at] === LINE_FEED || bytes[at] === RETURN) return at;
  if (bytes[bytes.length - 1] === RETURN) return bytes.indexOf(RETURN, at);
  const end = bytes.indexOf(LINE_FEED, at);
  return bytes[end - 1] === RETURN ? end - 1 : end;
}
