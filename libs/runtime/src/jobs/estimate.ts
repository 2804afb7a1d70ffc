import { inputsOf, methodOf } from '../requests/shapes';
import type { Artifact, PinnedInput, Task } from '../task';

/** A process and a thread with nothing to do. */
const BASE_BYTES = 100e6;
/** Tables of numbers shrink to a third or less; the benchmark's GWAS, whose digits are random, to 0.38. */
const COMPRESSION = 2.5;

const unpackedSize = ({ name, size }: Artifact): number =>
  /\.(b?gz|zip|zst)$/i.test(name) ? COMPRESSION * size : size;

/** The least memory that a task is likely to need, from the sizes of the inputs that its method holds whole. */
export function estimateMemory({ command, request }: Task): number {
  const method = methodOf(command);
  let bytes = BASE_BYTES;
  // It hands its inputs on to further tasks.
  if (method.fansOut) return bytes;
  for (const { input, field } of inputsOf<PinnedInput>(method.request, request)) {
    for (const file of input.files) bytes += (field.memory ?? 0) * unpackedSize(file);
  }
  return Math.round(bytes);
}
