// Fills an LD matrix on as many threads as the task may use.
import { plural } from '@locusmesh/errors';
import { Genotypes } from '@locusmesh/genetics/genotypes';
import { correlate, restrictToPairs } from '@locusmesh/genetics/ld';
import { type FloatArray, KERNEL_MEMORY_BYTES, kernelArray, requireMemory } from '@locusmesh/math';
import { Teamwork } from '@locusmesh/math/teamwork';
import type { Context } from '@locusmesh/runtime';

/** Pairs times samples that take about as long as a thread takes to start. */
const WORK_PER_THREAD = 2e10;
/** Each thread has a copy of the genotypes, and about two more in its kernel memory. */
const COPIES_PER_THREAD = 3;
const MOST_COPIED_BYTES = 4e9;

interface Work {
  variants: Genotypes[];
  out: FloatArray;
  isPairwise: boolean;
  counters: Int32Array;
}

function fill({ variants, out, isPairwise, counters }: Work, context?: Context): void {
  const team = new Teamwork(counters);
  correlate(variants, out, { team, onProgress: (share) => context?.progress('Correlating', share, 1) });
  const onProgress = (share: number): void => context?.progress('Leaving out missing calls', share, 1);
  if (isPairwise) restrictToPairs(variants, out as Float64Array, { team, onProgress });
}

export function assistCorrelating(work: Work): void {
  // Objects lose their class on the way to another thread.
  for (const genotypes of work.variants) Object.setPrototypeOf(genotypes, Genotypes.prototype);
  fill(work);
}

export function correlateInThreads(
  variants: Genotypes[],
  { isPairwise, isSingle }: { isPairwise: boolean; isSingle: boolean },
  context: Context,
): FloatArray {
  const [order, samples] = [variants.length, variants.at(0)?.sampleCount ?? 0];
  const Type = isSingle ? Float32Array : Float64Array;
  const matrixBytes = Type.BYTES_PER_ELEMENT * order ** 2;
  const genotypeBytes = order * samples * (variants.some(({ hasDosages }) => hasDosages) ? 8 : 1 / 4);
  requireMemory({
    what: `The LD of ${plural(order, 'variant')} in ${plural(samples, 'sample')}`,
    kernelBytes: (order * samples) / 2,
    otherBytes: matrixBytes + genotypeBytes,
    remedy: 'choose fewer with --region, --extract or --keep',
  });
  const worthwhile = Math.min(
    (order ** 2 * samples) / WORK_PER_THREAD,
    MOST_COPIED_BYTES / COPIES_PER_THREAD / genotypeBytes,
  );
  const assistants = Math.min(context.threads - 1, Math.floor(worthwhile) || 0);
  // Kernel memory is shared too, and quicker to touch for the first time.
  const out =
    matrixBytes + order * samples < KERNEL_MEMORY_BYTES / 2
      ? kernelArray<FloatArray>(Type, order ** 2)
      : new Type(new SharedArrayBuffer(matrixBytes) as unknown as ArrayBuffer);
  const work = { variants, out, isPairwise, counters: Teamwork.sharedCounters() };
  context.enlist(assistants, work);
  fill(work, context);
  return out;
}
