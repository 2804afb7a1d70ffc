import { TextList } from '@locusmesh/formats/ids';
import type { StudyRow } from '@locusmesh/formats/sumstats';
import { type Association, type Fit, swapAlleles } from '@locusmesh/genetics/harmonise';
import { Records } from '../records';

const [ROW, VARIANT, FLAGS, BETA, SE, Z, P, NEG_LOG10_P, EAF, N, WIDTH] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const [SWAPPED, STRAND_FLIPPED] = [1, 2];

/** The rows that found their variant, as the file has them. Only once all are read can it be said which stay. */
export class Candidates {
  readonly ids = new TextList();
  private readonly records = new Records(WIDTH);

  get count(): number {
    return this.records.count;
  }

  add(row: StudyRow, { variant, sign, isStrandFlipped }: Fit): void {
    const { records } = this;
    const { association } = row;
    const i = records.add();
    records.set(i, ROW, row.number);
    records.set(i, VARIANT, variant);
    records.set(i, FLAGS, (sign < 0 ? SWAPPED : 0) | (isStrandFlipped ? STRAND_FLIPPED : 0));
    records.set(i, BETA, association.beta);
    records.set(i, SE, association.se);
    records.set(i, Z, association.z);
    records.set(i, P, association.p);
    records.set(i, NEG_LOG10_P, association.negLog10P);
    records.set(i, EAF, association.eaf);
    records.set(i, N, association.n);
    row.locateId();
    this.ids.add(row.idBytes, row.idStart, row.idEnd);
  }

  rowNumber(i: number): number {
    return this.records.get(i, ROW);
  }

  variant(i: number): number {
    return this.records.get(i, VARIANT) | 0;
  }

  sign(i: number): 1 | -1 {
    return this.records.get(i, FLAGS) & SWAPPED ? -1 : 1;
  }

  isStrandFlipped(i: number): boolean {
    return (this.records.get(i, FLAGS) & STRAND_FLIPPED) !== 0;
  }

  /** For a palindromic variant, the other strand means the other allele. */
  readAsOtherStrand(i: number): void {
    this.records.set(i, FLAGS, this.records.get(i, FLAGS) ^ (SWAPPED | STRAND_FLIPPED));
  }

  statedBeta(i: number): number {
    return this.records.get(i, BETA);
  }

  statedEaf(i: number): number {
    return this.records.get(i, EAF);
  }

  alignedZ(i: number): number {
    return this.sign(i) * this.records.get(i, Z);
  }

  /** The result for the variant's own effect allele. */
  alignInto(i: number, association: Association): void {
    const { records } = this;
    association.beta = records.get(i, BETA);
    association.se = records.get(i, SE);
    association.z = records.get(i, Z);
    association.p = records.get(i, P);
    association.negLog10P = records.get(i, NEG_LOG10_P);
    association.eaf = records.get(i, EAF);
    association.n = records.get(i, N);
    if (this.sign(i) < 0) swapAlleles(association);
  }
}
