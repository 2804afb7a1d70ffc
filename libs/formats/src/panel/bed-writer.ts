import { closeSync, openSync, writeFileSync } from 'node:fs';
import { TableWriter, writeRows } from '../table/table-writer';
import { BED_MAGIC } from './bed';

export interface BedVariant {
  id: string;
  chrom: string;
  pos: number;
  counted: string;
  other: string;
  cm?: number;
}

const BUFFER_BYTES = 1 << 20;
const MISSING_CODE = 1;

/** Writes a PLINK 1 fileset a variant at a time. `pathOf` gives the path for `.bed`, `.bim` and `.fam`. */
export class BedWriter {
  private readonly bed: number;
  private readonly bim: TableWriter;
  private readonly bytes: Buffer;
  private readonly sampleCount: number;
  private length = 0;

  constructor(pathOf: (suffix: string) => string, sampleIds: readonly string[]) {
    this.sampleCount = sampleIds.length;
    const pedigree = sampleIds.map((id) => [id, id, 0, 0, 0, -9]);
    writeRows(pathOf('.fam'), [], pedigree, { separator: ' ' });
    this.bim = new TableWriter(pathOf('.bim'), []);
    this.bed = openSync(pathOf('.bed'), 'w');
    this.bytes = Buffer.allocUnsafe(BUFFER_BYTES + Math.ceil(this.sampleCount / 4));
    writeFileSync(this.bed, BED_MAGIC);
  }

  /** `copies` of the counted allele in each sample: 0, 1 or 2. Any other value is missing. */
  add({ id, chrom, pos, counted, other, cm = 0 }: BedVariant, copies: ArrayLike<number>): void {
    const { bytes, sampleCount } = this;
    if (copies.length !== sampleCount) throw new RangeError(`${copies.length} genotypes for ${sampleCount} samples.`);
    this.bim.text(chrom).text(id).number(cm).number(pos).text(counted).text(other).endRow();
    let byte = 0;
    for (let i = 0; i < sampleCount; i++) {
      const count = copies[i];
      const code = count === 0 || count === 1 || count === 2 ? (0b001011 >> (2 * count)) & 3 : MISSING_CODE;
      byte |= code << (2 * (i & 3));
      if ((i & 3) < 3 && i + 1 < sampleCount) continue;
      bytes[this.length++] = byte;
      byte = 0;
    }
    if (this.length >= BUFFER_BYTES) this.flush();
  }

  close(): void {
    this.flush();
    closeSync(this.bed);
    this.bim.close();
  }

  private flush(): void {
    writeFileSync(this.bed, this.bytes.subarray(0, this.length));
    this.length = 0;
  }
}
