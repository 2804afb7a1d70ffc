import type { GeneRows, Spill } from './gene-rows';

/** The memory for rows that wait for other conditions. Beyond it, the oldest go to disk. */
const MOST_WAITING_BYTES = 64 << 20;

/** A gene's rows in each condition that has it. */
export type GeneParts = (GeneRows | undefined)[];

/** Genes that not every condition has given yet. A part is in memory, or is a place in the spill. */
class Waiting {
  private readonly genes = new Map<string, Map<number, GeneRows | number>>();
  private readonly inMemory = new Map<GeneRows, number>();
  private bytes = 0;

  constructor(
    private readonly conditionCount: number,
    private readonly spill: Spill,
  ) {}

  get names(): string[] {
    return [...this.genes.keys()];
  }

  add(condition: number, rows: GeneRows): void {
    const parts = this.genes.get(rows.gene) ?? new Map<number, GeneRows | number>();
    this.genes.set(rows.gene, parts.set(condition, rows));
    this.inMemory.set(rows, condition);
    this.bytes += rows.bytes;
    for (const [oldest, owner] of this.inMemory) {
      if (this.bytes <= MOST_WAITING_BYTES) break;
      this.genes.get(oldest.gene)?.set(owner, this.spill.put(oldest));
      this.forget(oldest);
    }
  }

  take(gene: string): GeneParts {
    const parts = this.genes.get(gene);
    this.genes.delete(gene);
    return Array.from({ length: this.conditionCount }, (_, condition) => {
      const part = parts?.get(condition);
      if (typeof part === 'number') return this.spill.take(gene, [part]);
      if (part) this.forget(part);
      return part;
    });
  }

  private forget(rows: GeneRows): void {
    this.inMemory.delete(rows);
    this.bytes -= rows.bytes;
  }
}

/**
 * Reads the conditions side by side, and visits a gene once all have given it, or at the end. Returns false, at once,
 * if a condition gives a gene twice.
 */
export async function gatherGenes(
  sources: AsyncGenerator<GeneRows, void>[],
  spill: Spill,
  visit: (gene: string, parts: GeneParts) => void,
  onStep: () => void,
): Promise<boolean> {
  const waiting = new Waiting(sources.length, spill);
  const holders = new Map<string, { count: number; has: Uint8Array }>();
  // The condition furthest behind goes next: the one whose latest gene most have given, and then the longest idle.
  const queue = sources.map((source, condition) => ({ source, condition, latest: { count: Infinity } }));
  try {
    while (queue.length) {
      const counts = queue.map(({ latest }) => latest.count);
      const [turn] = queue.splice(counts.indexOf(Math.max(...counts)), 1);
      const { done, value: rows } = await turn.source.next();
      if (done) continue;
      const latest = holders.get(rows.gene) ?? { count: 0, has: new Uint8Array(sources.length) };
      if (latest.has[turn.condition]) return false;
      holders.set(rows.gene, latest);
      latest.has[turn.condition] = 1;
      waiting.add(turn.condition, rows);
      if (++latest.count === sources.length) visit(rows.gene, waiting.take(rows.gene));
      queue.push({ ...turn, latest });
      onStep();
    }
    for (const gene of waiting.names) visit(gene, waiting.take(gene));
    return true;
  } finally {
    await Promise.all(sources.map((source) => source.return()));
  }
}
