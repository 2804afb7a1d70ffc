const MOST_STAGES = 8;

/**
 * Shares out numbered steps among the threads that run the same code on the same counters. Each takes the next step
 * when it is free, so a thread that starts late, or never, holds nobody up.
 */
export class Teamwork {
  private stage = 0;

  /** Without counters from `Teamwork.sharedCounters`, this thread takes every step. */
  constructor(private readonly counters: Int32Array = new Int32Array(2 * MOST_STAGES)) {}

  static sharedCounters(): Int32Array {
    return new Int32Array(new SharedArrayBuffer(8 * MOST_STAGES));
  }

  /** Returns when all the steps are done, whoever took them. */
  forEach(count: number, step: (index: number) => void): void {
    const { counters } = this;
    const [taken, finished] = [2 * this.stage, 2 * this.stage++ + 1];
    for (let index; (index = Atomics.add(counters, taken, 1)) < count;) {
      step(index);
      if (Atomics.add(counters, finished, 1) + 1 === count) Atomics.notify(counters, finished);
    }
    for (let done; (done = Atomics.load(counters, finished)) < count;) Atomics.wait(counters, finished, done);
  }
}
