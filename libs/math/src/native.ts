import { createRequire } from 'node:module';
import type Koffi from 'koffi';

export type Library = ReturnType<typeof Koffi.load>;

const MADV_HUGEPAGE = 14;
const HUGE_PAGE_BYTES = 2 << 20;

/** The optional package that calls into system libraries. Loading it takes about 15 ms. */
export function loadKoffi(): typeof Koffi | undefined {
  try {
    return createRequire(import.meta.url)('koffi') as typeof Koffi;
  } catch {
    return undefined;
  }
}

let madvise: ((start: Uint8Array, length: number, advice: number) => unknown) | null | undefined;

/**
 * Asks Linux to back a stretch of page-aligned memory with huge pages, as numpy does for its large arrays. Where it is
 * not asked, filling 100 MB takes 25,000 page faults. Nothing depends on the answer.
 */
export function adviseHugePages(buffer: ArrayBufferLike, start: number, end: number): void {
  try {
    madvise ??=
      process.platform === 'linux' ? loadKoffi()?.load('libc.so.6').func('int madvise(void *, size_t, int)') : null;
  } catch {
    // A system without glibc.
    return;
  }
  const from = start - (start % HUGE_PAGE_BYTES);
  madvise?.(new Uint8Array(buffer, from), end - from, MADV_HUGEPAGE);
}
