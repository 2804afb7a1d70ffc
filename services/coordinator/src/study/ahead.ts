import type { Context } from '@locusmesh/runtime';

/**
 * Starts work before its result is needed, unless there is only one thread to run it on. It fails only when it is
 * awaited, so that a study's first fault is the same whichever task ends first.
 */
export function ahead<Result>(context: Context, work: () => Promise<Result>): () => Promise<Result> {
  let result = context.threads > 1 || context.isOnServer ? work() : undefined;
  result?.catch(() => undefined);
  return () => (result ??= work());
}
