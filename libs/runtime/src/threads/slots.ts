/** Gives slots back. It may be called more than once. */
export type Release = () => void;

/** Hands out a fixed number of slots, first come first served. */
export class Slots {
  private readonly waiting: { count: number; grant: (release: Release) => void }[] = [];
  private free: number;

  constructor(readonly size: number) {
    this.free = size;
  }

  acquire(count = 1): Promise<Release> {
    return new Promise((grant) => {
      this.waiting.push({ count, grant });
      this.serve();
    });
  }

  /** A slot, if one is free and nobody is waiting for it. */
  tryAcquire(): Release | undefined {
    return this.free > 0 && !this.waiting.length ? this.take(1) : undefined;
  }

  /** Resolves once a slot has been free, without keeping it. */
  async whenFree(): Promise<void> {
    (await this.acquire())();
  }

  private take(count: number): Release {
    this.free -= count;
    return () => {
      this.free += count;
      count = 0;
      this.serve();
    };
  }

  private serve(): void {
    while (this.waiting.length && this.waiting[0].count <= this.free) {
      const [{ count, grant }] = this.waiting.splice(0, 1);
      grant(this.take(count));
    }
  }
}
