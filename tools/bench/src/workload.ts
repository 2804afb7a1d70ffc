/** A command to time, with inputs that it makes itself. */
export interface Workload {
  name: string;
  /** Workloads with the same key share their inputs. Default: the name. */
  inputs?: string;
  /** Writes the inputs, `scale` times their usual size, and the truth that `check` needs. */
  make(folder: string, scale: number): void;
  /** Run in the inputs' folder. `{out}` is an empty folder. */
  command: string;
  /** Throws unless the answer is right. */
  check(folder: string, out: string): void | Promise<void>;
  peer?: Peer;
}

/** An established tool that does the same work. */
export interface Peer {
  name: string;
  /** Succeeds if it is installed. */
  probe: string[];
  /** Run in the inputs' folder. */
  command(out: string): string[];
  /** Throws unless our outputs agree with the peer's. */
  compare(ours: string, theirs: string): void;
}

export function requireAtLeast(what: string, value: number, least: number): void {
  if (!(value >= least)) throw new Error(`${what} is ${value.toPrecision(4)}, but should be at least ${least}.`);
}

export function requireAtMost(what: string, value: number, most: number): void {
  if (!(value <= most)) throw new Error(`${what} is ${value.toPrecision(4)}, but should be at most ${most}.`);
}
