import { availableParallelism } from 'node:os';
import { type Command, Option } from 'commander';
import type { ConnectionOptions } from '@locusmesh/client';
import { badInput, quote } from '@locusmesh/errors';

export interface CommonOptions extends Partial<ConnectionOptions> {
  threads: number;
}

/** A parser for a flag that takes a count. */
export function wholeNumber(flag: string, least = 1): (text: string) => number {
  return (text) => {
    if (text.trim() && Number.isSafeInteger(Number(text)) && Number(text) >= least) return Number(text);
    throw badInput('BAD_OPTION', `${flag} must be a whole number of at least ${least}, not ${quote(text)}.`);
  };
}

export function positiveNumber(flag: string): (text: string) => number {
  return (text) => {
    if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
    throw badInput('BAD_OPTION', `${flag} must be a positive number, not ${quote(text)}.`);
  };
}

/** A parser for a size as Kubernetes writes one: 500M is 500 × 1000², and 4Gi is 4 × 1024³. */
export function byteCount(flag: string): (text: string) => number {
  return (text) => {
    const [, count, unit, isBinary] = /^(\d+(?:\.\d+)?(?:e\d+)?) ?(?:([KMGT])(i?))?B?$/i.exec(text.trim()) ?? [];
    const bytes = Number(count) * (unit ? (isBinary ? 1024 : 1000) ** ('KMGT'.indexOf(unit.toUpperCase()) + 1) : 1);
    if (bytes >= 1) return Math.round(bytes);
    throw badInput('BAD_OPTION', `${flag} must be a size such as 500M or 4Gi, not ${quote(text)}.`);
  };
}

export function addThreadsOption(command: Command): Command {
  const threads = new Option('--threads <N>', 'How many cores to use on this machine.');
  return command.addOption(threads.default(availableParallelism(), 'all').argParser(wholeNumber('--threads')));
}

export function addConnectionOptions(command: Command, { isRequired = false } = {}): Command {
  const server = new Option('--server <HOST:PORT>', 'The coordinator to run on. Its token comes from LOCUSMESH_TOKEN.');
  return command
    .addOption(server.makeOptionMandatory(isRequired))
    .option('--tls', "Reach the server over TLS, trusting the system's authorities.")
    .option('--tls-ca <FILE>', 'Reach it over TLS, trusting this authority.')
    .option('--tls-cert <FILE>', 'A client certificate, in PEM.')
    .option('--tls-key <FILE>', 'Its private key.');
}

const examples = new WeakMap<Command, string>();

export function addExample(command: Command, args: string): Command {
  examples.set(command, args);
  return command.addHelpText('after', `\nExample:\n  locusmesh ${args}`);
}

/** A group of commands shows the example of its first. */
export function addGroupExamples(program: Command): void {
  for (const group of program.commands) {
    const first = group.commands.length ? examples.get(group.commands[0]) : undefined;
    if (first) addExample(group, first);
  }
}
