import { CommanderError } from 'commander';
import { Code, isBadInput, toLocusmeshError } from '@locusmesh/errors';
import { runProgram } from './program';
import { printable } from './terminal';

const EXIT = { failure: 1, badInput: 2, interrupted: 130 };

// OpenBLAS reads this as it loads. Our own threads decide how many cores are busy.
process.env.OPENBLAS_NUM_THREADS = '1';

function report(thrown: unknown): number {
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : EXIT.badInput;
  const error = toLocusmeshError(thrown);
  console.error(printable(error.code === Code.Canceled ? error.message : `error: ${error.message}`));
  if (process.env.LOCUSMESH_DEBUG && error.metadata.stack) console.error(error.metadata.stack);
  if (error.code === Code.Canceled) return EXIT.interrupted;
  return isBadInput(error) ? EXIT.badInput : EXIT.failure;
}

// `locusmesh … | head` closes the pipe early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// A thread starts from the same file as the command.
runProgram(process.argv.slice(2), new URL(import.meta.url)).catch((error: unknown) => {
  process.exitCode = report(error);
});
