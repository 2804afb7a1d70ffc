import { GrowingArray } from '../growing-array';
import { textOf } from '../ids/text-list';
import type { TableWriter } from '../table/table-writer';
import type { Fileset, Place } from './fileset';
import type { Site, SiteLine } from './site';

const [TAB, LOWER_A, LOWER_Z, CASE_BIT] = [9, 97, 122, 32];

/** A panel's variants in file order, at about 30 bytes each. Strings are made only on request. */
export class PanelVariants {
  /** Runs of variants that share a chromosome and a fileset. */
  private readonly runs: { chrom: string; fileset: Fileset }[] = [];
  private readonly runOf = new GrowingArray(Int32Array);
  private readonly positions = new GrowingArray(Int32Array);
  /** The record's number or, where genotypes are inline, its line's. */
  private readonly numbers = new GrowingArray(Int32Array);
  /** Kept only where genotypes are inline. */
  private readonly offsets = new GrowingArray(Float64Array);
  /** Each variant's counted allele, other allele and ID, with tabs between. */
  private text = Buffer.allocUnsafe(1 << 14);
  private readonly textStarts = new GrowingArray(Int32Array);

  constructor() {
    this.textStarts.push(0);
  }

  get count(): number {
    return this.positions.length;
  }

  /** Normalised. */
  chrom(i: number): string {
    return this.runs[this.runOf.data[i]].chrom;
  }

  pos(i: number): number {
    return this.positions.data[i];
  }

  /** Column 5 of a .bim, or ALT. Both alleles are in upper case. */
  counted(i: number): string {
    const start = this.textStarts.data[i];
    return textOf(this.text, start, this.tabFrom(start));
  }

  other(i: number): string {
    const start = this.tabFrom(this.textStarts.data[i]) + 1;
    return textOf(this.text, start, this.tabFrom(start));
  }

  /** An ID of `.` reads as `chrom:pos:other:counted`. */
  id(i: number): string {
    return textOf(this.text, this.idStart(i), this.textStarts.data[i + 1]);
  }

  /** Writes the ID as a cell, without making a string of it. */
  writeId(i: number, writer: TableWriter): void {
    writer.copy(this.text, this.idStart(i), this.textStarts.data[i + 1]);
  }

  filesetOf(i: number): Fileset {
    return this.runs[this.runOf.data[i]].fileset;
  }

  placeOf(i: number): Place {
    const number = this.numbers.data[i];
    return { offset: i < this.offsets.length ? this.offsets.data[i] : 0, line: number, record: number };
  }

  /** Adds the variant that a scan has reached. */
  add(reached: Site): void {
    const site = reached as SiteLine;
    const { chrom, fileset, bytes, starts, ends } = site;
    const run = this.runs.at(-1);
    if (run?.chrom !== chrom || run.fileset !== fileset) this.runs.push({ chrom, fileset });
    this.runOf.push(this.runs.length - 1);
    this.positions.push(site.pos);
    this.numbers.push(fileset.isInline ? site.line : site.record);
    if (fileset.isInline) this.offsets.push(site.offset);

    const { counted, other, id } = fileset.sites.columns;
    let at = this.textStarts.data[this.count - 1];
    at = this.appendAllele(at, bytes, starts[counted], ends[counted]);
    at = this.appendAllele(at, bytes, starts[other], ends[other]);
    if (site.hasId && site.isAscii) at = this.append(at, bytes, starts[id], ends[id]);
    else {
      const made = Buffer.from(site.id);
      at = this.append(at, made, 0, made.length);
    }
    this.textStarts.push(at);
  }

  private append(at: number, bytes: Buffer, start: number, end: number): number {
    const needed = at + end - start + 1;
    if (needed > this.text.length) {
      const longer = Buffer.allocUnsafe(2 * needed);
      this.text.copy(longer, 0, 0, at);
      this.text = longer;
    }
    const { text } = this;
    for (let i = start; i < end; i++) text[at++] = bytes[i];
    return at;
  }

  private appendAllele(at: number, bytes: Buffer, start: number, end: number): number {
    const after = this.append(at, bytes, start, end);
    const { text } = this;
    for (; at < after; at++) if (text[at] >= LOWER_A && text[at] <= LOWER_Z) text[at] -= CASE_BIT;
    text[after] = TAB;
    return after + 1;
  }

  private tabFrom(at: number): number {
    while (this.text[at] !== TAB) at++;
    return at;
  }

  private idStart(i: number): number {
    return this.tabFrom(this.tabFrom(this.textStarts.data[i]) + 1) + 1;
  }
}
