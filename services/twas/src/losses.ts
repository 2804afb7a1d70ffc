/** Counts what was left out, by cause, for the summary. */
export class Losses {
  readonly counts: Record<string, number> = {};

  add(cause: string, count = 1): void {
    if (count) this.counts[cause] = this.of(cause) + count;
  }

  of(cause: string): number {
    return this.counts[cause] ?? 0;
  }
}
