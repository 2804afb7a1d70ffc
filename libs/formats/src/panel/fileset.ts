import type { Genotypes } from '@locusmesh/genetics/genotypes';
import type { ByteStream } from '../bytes/open-bytes';

export interface Samples {
  /** Individual IDs, which may repeat across families. */
  ids: string[];
  /** `0` where the format has none. */
  familyIds: string[];
}

/** Where a variant's line begins. `record` counts the variants before it, and `line` is its number, from 1. */
export interface Place {
  offset: number;
  line: number;
  record: number;
}

/** A text file with a line for each variant. Columns count from 0, and an absent one is −1. */
export interface SiteFile {
  path: string;
  first: Place;
  columns: { chrom: number; id: number; pos: number; counted: number; other: number; cm: number };
  /** How many fields describe the variant. Whatever follows them is left to the decoder. */
  width: number;
  /** The byte between fields. Without it, runs of spaces and tabs. */
  separator?: number;
  /** The chromosome of every variant, where there is no column for it. */
  chrom?: string;
  /** For lines that are rewritten, or put together from several files, and so can only be read from the start. */
  openText?: () => Promise<ByteStream>;
}

/** A variant's line, as a decoder sees it. */
export interface VariantLine extends Place {
  bytes: Buffer;
  /** What follows the fields that describe the variant, up to the line break. */
  restStart: number;
  restEnd: number;
  text(column: number): string;
  /** Bad input that names the file and the line. */
  error(reason: string, cause: string): Error;
}

export interface Decoder {
  decode(site: VariantLine, into: Genotypes): void;
  close?(): void;
}

/** What a format must tell about one of its files, or one set of them. */
export interface Fileset {
  samples: Samples;
  sites: SiteFile;
  /** Whether genotypes are on the variant's own line. If not, a decoder looks only at the site's `record`. */
  isInline: boolean;
  openDecoder(): Decoder;
  /** Refuses genotypes that are for another number of variants. */
  checkVariantCount?(count: number): void;
}
