/** Runs work one piece at a time for each key, in the order asked. */
export class Turns {
  private readonly last = new Map<string, Promise<unknown>>();

  take<Result>(key: string, work: () => Result | Promise<Result>): Promise<Result> {
    const result = (this.last.get(key) ?? Promise.resolve()).then(work);
    const forget = (): void => void (this.last.get(key) === ended && this.last.delete(key));
    const ended: Promise<void> = result.then(forget, forget);
    this.last.set(key, ended);
    return result;
  }

  /** Resolves when all that has been asked so far is done. */
  async idle(): Promise<void> {
    await Promise.all(this.last.values());
  }
}
