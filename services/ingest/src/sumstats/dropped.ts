import type { DroppedRows } from '@locusmesh/contracts';
import { plural } from '@locusmesh/errors';
import { TableWriter } from '@locusmesh/formats';
import type { RowFault, StudyRow } from '@locusmesh/formats/sumstats';
import type { MatchFault } from '@locusmesh/genetics/harmonise';
import type { Candidates } from './candidates';

export type DropReason =
  RowFault | MatchFault | 'low_info' | 'low_maf' | 'palindromic' | 'duplicate' | 'conflicting_duplicate';

/** Writes dropped.tsv, and counts its reasons. */
export class Dropped {
  total = 0;
  private readonly counts = new Map<DropReason, { rows: number }>();
  private readonly writer: TableWriter;

  constructor(path: string) {
    this.writer = new TableWriter(path, ['row', 'variant', 'reason']);
  }

  row(row: StudyRow, reason: DropReason): void {
    row.locateId();
    this.writer.number(row.number).copy(row.idBytes, row.idStart, row.idEnd);
    this.endRow(reason);
  }

  candidate(candidates: Candidates, i: number, reason: DropReason): void {
    candidates.ids.write(i, this.writer.number(candidates.rowNumber(i)));
    this.endRow(reason);
  }

  count(reason: DropReason): number {
    return this.counts.get(reason)?.rows ?? 0;
  }

  /** "1,200 rows not_in_panel, 1 row duplicate" */
  describe(): string {
    const commonestFirst = [...this.counts].sort(([, a], [, b]) => b.rows - a.rows);
    return commonestFirst.map(([reason, { rows }]) => `${plural(rows, 'row')} ${reason}`).join(', ');
  }

  summary(): DroppedRows {
    return {
      invalidPosition: this.count('invalid_position'),
      missingValue: this.count('missing_value'),
      invalidAllele: this.count('invalid_allele'),
      invalidEffect: this.count('invalid_effect'),
      invalidSe: this.count('invalid_se'),
      invalidP: this.count('invalid_p'),
      invalidFrequency: this.count('invalid_frequency'),
      lowInfo: this.count('low_info'),
      lowMaf: this.count('low_maf'),
      notInPanel: this.count('not_in_panel'),
      alleleMismatch: this.count('allele_mismatch'),
      ambiguousMatch: this.count('ambiguous_match'),
      palindromic: this.count('palindromic'),
      duplicate: this.count('duplicate'),
      conflictingDuplicate: this.count('conflicting_duplicate'),
    };
  }

  close(): void {
    this.writer.close();
  }

  private endRow(reason: DropReason): void {
    this.writer.text(reason).endRow();
    const count = this.counts.get(reason);
    if (count) count.rows++;
    else this.counts.set(reason, { rows: 1 });
    this.total++;
  }
}
