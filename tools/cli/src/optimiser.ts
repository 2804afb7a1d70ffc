// Node 20's optimising compiler takes a fifth of a short command's time, often for code that is about to end. Making it
// wait longer saves 5 to 10% there, and costs long commands nothing. Later versions of V8 have other flags.
import { isMainThread } from 'node:worker_threads';

const FLAGS = {
  ours: '--no-turbo-loop-peeling --interrupt-budget=400000',
  usual: '--turbo-loop-peeling --interrupt-budget=67584',
};
const applies = !isMainThread && process.versions.v8.startsWith('11.3.');
let depth = 0;

/** V8 accepts saved bytecode only under its usual flags, so ours hold between loads. */
export function whileLoading<Result>(load: () => Result): Result {
  if (!applies) return load();
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  if (depth++ === 0) setFlagsFromString(FLAGS.usual);
  try {
    return load();
  } finally {
    if (--depth === 0) setFlagsFromString(FLAGS.ours);
  }
}
