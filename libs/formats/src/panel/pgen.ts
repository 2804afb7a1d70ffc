import { badFile, plural } from '@locusmesh/errors';
import { Genotypes } from '@locusmesh/genetics/genotypes';
import { SeekableFile } from '../bytes/seekable-file';
import { BED_MAGIC, openBed } from './bed';
import type { Decoder, Fileset, Place } from './fileset';
import { BLOCK_VARIANTS, type PgenBlock, type PgenHeader, readPgenBlock, readPgenHeader } from './pgen-index';
import { PgenRecord, isLdCompressed } from './pgen-record';
import { readSamples, readSiteFile } from './plink-text';
import { ReadAhead } from './read-ahead';

class PgenDecoder implements Decoder {
  private readonly window: ReadAhead;
  private block?: PgenBlock & { first: number };
  /** The calls that the last LD-compressed record referred to. */
  private readonly base: Genotypes;
  private baseRecord = -1;

  constructor(
    private readonly path: string,
    private readonly header: PgenHeader,
  ) {
    this.window = new ReadAhead(path);
    this.base = new Genotypes(header.sampleCount);
  }

  decode({ record }: Place, into: Genotypes): void {
    const { types, first } = this.blockOf(record);
    if (isLdCompressed(types[record - first])) {
      let base = record;
      while (base >= first && isLdCompressed(types[base - first])) base--;
      if (base < first) throw this.damaged(record, 'refers to a record before the first');
      if (base !== this.baseRecord) this.open(base).readCalls(this.base);
      this.baseRecord = base;
      into.calls.set(this.base.calls);
    }
    const contents = this.open(record);
    contents.readCalls(into);
    contents.readDosages(into);
  }

  close(): void {
    this.window.file.close();
  }

  private blockOf(record: number): PgenBlock & { first: number } {
    const { variantCount } = this.header;
    if (record >= variantCount) {
      throw badFile('SIZES_DIFFER', this.window.file, `it has ${plural(variantCount, 'variant')}, but its .pvar more.`);
    }
    const first = record - (record % BLOCK_VARIANTS);
    if (this.block?.first !== first) {
      this.block = { ...readPgenBlock(this.window.file, this.header, first / BLOCK_VARIANTS), first };
    }
    return this.block;
  }

  private open(record: number): PgenRecord {
    const { types, offsets, first } = this.blockOf(record);
    const i = record - first;
    const length = offsets[i + 1] - offsets[i];
    const at = this.window.load(offsets[i], length);
    return new PgenRecord(this.window.bytes, at, at + length, types[i], (cause) => this.damaged(record, cause));
  }

  private damaged(record: number, cause: string): Error {
    const { offsets, first } = this.blockOf(record);
    const place = `the record of variant ${record + 1}, at byte ${offsets[record - first]}`;
    return badFile('DAMAGED_FILE', { path: this.path }, `it is damaged: ${place}, ${cause}.`);
  }
}

/** Also refuses a file that ends before its last record does. */
function readWholeHeader(file: SeekableFile): PgenHeader {
  const header = readPgenHeader(file);
  if (header.variantCount === 0) throw badFile('EMPTY_FILE', file, 'it holds no variants.');
  const { offsets } = readPgenBlock(file, header, Math.floor((header.variantCount - 1) / BLOCK_VARIANTS));
  file.require(0, offsets[offsets.length - 1]);
  return header;
}

export async function openPgen(path: string, sitePath: string, samplePath: string): Promise<Fileset> {
  if (SeekableFile.use(path, (file) => file.read(0, BED_MAGIC.length).equals(BED_MAGIC))) {
    return openBed(path, sitePath, samplePath);
  }
  const header = SeekableFile.use(path, readWholeHeader);
  const requireSame = (noun: string, own: number, listPath: string, listed: number): void => {
    if (own === listed) return;
    throw badFile('SIZES_DIFFER', { path }, `it has ${plural(own, noun)}, but ${listPath} lists ${listed}.`);
  };
  const samples = await readSamples(samplePath);
  requireSame('sample', header.sampleCount, samplePath, samples.ids.length);
  return {
    samples,
    sites: await readSiteFile(sitePath),
    isInline: false,
    openDecoder: () => new PgenDecoder(path, header),
    checkVariantCount: (count) => requireSame('variant', header.variantCount, sitePath, count),
  };
}
