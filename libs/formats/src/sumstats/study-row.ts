import { quote } from '@locusmesh/errors';
import {
  type StatisticsFault,
  type StudyVariant,
  completeEffect,
  emptyAssociation,
} from '@locusmesh/genetics/harmonise';
import { ChromosomeReader } from '../ids/chromosome-reader';
import { mayHideThousands } from '../table/positions';
import type { Row } from '../table/row';
import type { Columns } from './columns';
import type { SumstatsFormat } from './dialects';
import { LEAST_PLAIN_P, readNegLog10P } from './p-values';

export type RowFault = 'invalid_position' | 'invalid_allele' | StatisticsFault;

const [COMMA, POINT, ZERO, COLON, UNDERSCORE, CASE_BIT] = [44, 46, 48, 58, 95, 32];
const LONGEST_MISSING_WORD = 4;
const CHROMOSOME = /^(\d+|X|Y|XY|MT)$/;
const isBase = (code: number): boolean => code === 65 || code === 67 || code === 71 || code === 84;

function isBases(allele: string): boolean {
  for (let i = 0; i < allele.length; i++) if (!isBase(allele.charCodeAt(i))) return false;
  return allele.length > 0;
}

function readAllele(row: Row, column: number): string {
  const start = row.starts[column];
  const code = row.bytes[start] & ~CASE_BIT;
  return row.ends[column] === start + 1 && isBase(code) ? String.fromCharCode(code) : row.text(column).toUpperCase();
}

/** One row of a study, in any format. The reader fills the same one again for the next. */
export class StudyRow implements StudyVariant {
  /** Counts data rows from 1. */
  number = 0;
  /** Normalised, or empty. */
  chrom = '';
  /** NaN where the row gives none. */
  pos = NaN;
  effect = '';
  other: string | undefined;
  info = NaN;
  /** With z and se completed, but p as the file has it. */
  readonly association = emptyAssociation();
  /** The first reason why the row cannot be used. */
  fault: RowFault | undefined;
  /** After `locateId`, the identifier is these bytes. */
  idBytes: Buffer = Buffer.alloc(0);
  idStart = 0;
  idEnd = 0;
  /** Cells so far that are neither numbers nor a usual word for a missing one. */
  readonly unreadable = { count: 0, example: '' };
  private row!: Row;
  private readonly chromosomes = new ChromosomeReader();

  constructor(
    private readonly columns: Columns,
    private readonly format: SumstatsFormat,
    private readonly defaultN = NaN,
  ) {}

  /** A missing one reads as `chrom:pos:other:effect`. */
  get id(): string {
    this.locateId();
    return this.idBytes.toString('utf8', this.idStart, this.idEnd);
  }

  /** Returns whether the file gives one. */
  locateId(): boolean {
    const { row } = this;
    const column = this.columns.variant;
    const length = column < 0 ? 0 : row.ends[column] - row.starts[column];
    if (length > LONGEST_MISSING_WORD || (length > 0 && !row.isMissing(column))) {
      this.idBytes = row.bytes;
      this.idStart = row.starts[column];
      this.idEnd = row.ends[column];
      if (this.format === 'finngen') this.cutIdAtComma();
      return true;
    }
    const place = this.chrom && this.pos > 0 ? `${this.chrom}:${this.pos}` : undefined;
    this.idBytes = Buffer.from(place ? `${place}:${this.other ?? 'NA'}:${this.effect}` : 'NA');
    this.idStart = 0;
    this.idEnd = this.idBytes.length;
    return false;
  }

  read(row: Row): void {
    this.row = row;
    const isPlaced = this.readPosition(row);
    this.readAlleles(row);
    this.readStatistics(row);
    const { effect, other } = this;
    const areAlleles = isBases(effect) && (other === undefined || (isBases(other) && other !== effect));
    const fault = completeEffect(this.association);
    if (!isPlaced) this.fault = 'invalid_position';
    else this.fault = areAlleles || fault === 'missing_value' ? fault : 'invalid_allele';
  }

  private cutIdAtComma(): void {
    for (let at = this.idEnd - 1; at > this.idStart; at--) if (this.idBytes[at] === COMMA) this.idEnd = at;
  }

  private readPosition(row: Row): boolean {
    const { chrom, pos, variant } = this.columns;
    this.chrom = chrom < 0 ? '' : this.chromosomes.read(row.bytes, row.starts[chrom], row.ends[chrom]);
    this.pos = row.number(pos);
    if (pos >= 0) return this.pos >= 1 && Number.isInteger(this.pos) && !mayHideThousands(this.pos, row, pos);
    if (variant >= 0) this.readPositionInId(row.bytes, row.starts[variant], row.ends[variant]);
    return true;
  }

  private readPositionInId(bytes: Buffer, start: number, end: number): void {
    let colon = start;
    while (colon < end && bytes[colon] !== COLON) colon++;
    let pos = 0;
    let at = colon + 1;
    for (; at < end && (bytes[at] - ZERO) >>> 0 < 10; at++) pos = 10 * pos + bytes[at] - ZERO;
    if (pos === 0 || (at < end && bytes[at] !== COLON && bytes[at] !== UNDERSCORE)) return;
    const chrom = this.chromosomes.read(bytes, start, colon);
    if (!CHROMOSOME.test(chrom)) return;
    this.chrom = chrom;
    this.pos = pos;
  }

  private readAlleles(row: Row): void {
    const { effectAllele, otherAllele, ref, alt, variant } = this.columns;
    if (effectAllele < 0) {
      const [, , other = '', effect = ''] = row.text(variant).toUpperCase().split(':');
      this.effect = effect;
      this.other = other;
      return;
    }
    this.effect = readAllele(row, effectAllele);
    if (ref >= 0 && alt >= 0) {
      const reference = readAllele(row, ref);
      this.other = this.effect === reference ? readAllele(row, alt) : reference;
    } else this.other = otherAllele < 0 ? undefined : readAllele(row, otherAllele);
  }

  private numberAt(column: number): number {
    if (column < 0) return NaN;
    const { row } = this;
    const value = row.number(column);
    if (!Number.isNaN(value) || row.equals(column, 'NA') || row.isMissing(column)) return value;
    if (this.unreadable.count++ === 0) this.unreadable.example = `${quote(row.text(column))} on line ${row.line}`;
    return NaN;
  }

  /** Beside decimal commas, the point of a sample size such as 2.000 marks thousands. */
  private readSampleSize(row: Row): number {
    const { n: column, beta, or, z, se } = this.columns;
    const n = this.numberAt(column);
    if (!(n < 1000) || row.bytes[row.ends[column] - '.000'.length] !== POINT) return n;
    return [beta, or, z, se].some((other) => row.text(other).includes(',')) ? Math.round(1000 * n) : n;
  }

  private readStatistics(row: Row): void {
    const { columns, association } = this;
    association.beta = this.numberAt(columns.beta);
    if (columns.or >= 0 && Number.isNaN(association.beta)) {
      association.beta = Math.log(Math.max(0, this.numberAt(columns.or)));
    }
    association.se = this.numberAt(columns.se);
    association.z = this.numberAt(columns.z);
    this.readP(row);
    let n = this.readSampleSize(row);
    if (Number.isNaN(n)) n = this.numberAt(columns.cases) + this.numberAt(columns.controls);
    association.n = Number.isNaN(n) ? this.defaultN : n;
    const isCounted = columns.eaf < 0 && columns.alleleCount >= 0;
    association.eaf = isCounted ? this.numberAt(columns.alleleCount) / (2 * association.n) : this.numberAt(columns.eaf);
    this.info = this.numberAt(columns.info);
  }

  private readP(row: Row): void {
    const { columns, association } = this;
    let column = columns.p;
    let negLog10P = NaN;
    if (columns.negLog10P >= 0) negLog10P = this.numberAt(columns.negLog10P);
    else if (columns.log10P >= 0) negLog10P = -this.numberAt(columns.log10P);
    else if (columns.pOrLnP >= 0) {
      // In a file of logarithms 0 is p = 1, and otherwise an underflow. Either way z gives the right p.
      const value = this.numberAt(columns.pOrLnP);
      if (value < 0) negLog10P = -value / Math.LN10;
      else column = columns.pOrLnP;
    }
    const p = (association.p = this.numberAt(column));
    association.negLog10P =
      p >= 0 && p < LEAST_PLAIN_P && Number.isNaN(negLog10P) ? readNegLog10P(row, column) : negLog10P;
  }
}
