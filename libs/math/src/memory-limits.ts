import { totalmem } from 'node:os';
import { Code, LocusmeshError, formatBytes } from '@locusmesh/errors';

/** A page short of 4 GiB, so that a kernel's end address never wraps round. */
export const KERNEL_MEMORY_BYTES = 2 ** 32 - 2 ** 16;

export interface MemoryNeed {
  /** The subject of the refusal's sentence, such as "A fit of 900,000 rows to 1,200 components". */
  what: string;
  /** The most that it holds at once in kernel arrays, and in other arrays. */
  kernelBytes?: number;
  otherBytes?: number;
  /** What to change, such as "fit a random subset of the rows". */
  remedy: string;
}

/** The machine's memory, or its container's or job's if that is less. */
export const machineBytes = (): number => Math.min(totalmem(), process.constrainedMemory() || Infinity);

function tooLarge(
  { what, remedy }: MemoryNeed,
  neededBytes: number,
  limitOf: 'machine' | 'task',
  limitBytes: number,
): LocusmeshError {
  const limit = limitOf === 'machine' ? 'this machine has' : "a task's matrices can take";
  return new LocusmeshError(Code.FailedPrecondition, 'PROBLEM_TOO_LARGE', {
    message: `${what} needs at least ${formatBytes(neededBytes)} of memory, and ${limit} ${formatBytes(limitBytes)}; ${remedy}.`,
    metadata: { neededBytes, limitBytes, limitOf },
  });
}

export function requireKernelMemory(need: MemoryNeed): void {
  const { kernelBytes = 0 } = need;
  if (kernelBytes > KERNEL_MEMORY_BYTES) throw tooLarge(need, kernelBytes, 'task', KERNEL_MEMORY_BYTES);
}

/** Any machine has this much, and asking how much it has means reading several files. */
const SURELY_THERE_BYTES = 64e6;

/** Refuses a problem that cannot fit in memory. Call it before the work starts, as soon as the sizes are known. */
export function requireMemory(need: MemoryNeed): void {
  requireKernelMemory(need);
  const bytes = (need.kernelBytes ?? 0) + (need.otherBytes ?? 0);
  if (bytes > SURELY_THERE_BYTES && bytes > machineBytes()) throw tooLarge(need, bytes, 'machine', machineBytes());
}
