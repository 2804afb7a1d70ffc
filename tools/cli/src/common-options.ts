import { availableParallelism } from 'node:os';
import { type Command, Option } from 'commander';
import { badInput, quote } from '@locusmesh/errors';

export interface CommonOptions {
  threads: number;
}

/** A parser for a flag that takes a count. */
export function wholeNumber(flag: string, least = 1): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw badInput('BAD_OPTION', `${flag} must be a whole number of at least ${least}, not ${quote(text)}.`);
  };
}

export function addCommonOptions(command: Command): Command {
  return command.addOption(
    new Option('--threads <N>', 'How many cores to use.')
      .default(availableParallelism(), 'all')
      .argParser(wholeNumber('--threads')),
  );
}
