import { rmSync } from 'node:fs';
import { Client, type ConnectionOptions, type WatchOptions } from '@locusmesh/client';
import {
  type Command,
  type Destinations,
  type Outputs,
  type Watcher,
  destinationOf,
  expandInput,
  inputsOf,
  publish,
  stagingFolder,
} from '@locusmesh/runtime';
import type { Invocation } from './invocation';

/** A run that lasts this long is worth being able to come back to. */
const TELL_ID_AFTER_MS = 3000;

export async function withClient<Result>(
  options: ConnectionOptions,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  const client = new Client(options);
  try {
    return await work(client);
  } finally {
    client.close();
  }
}

export function watchOptionsOf({ signal, onEvent }: Watcher): WatchOptions {
  return { signal, onUpdate: (update) => update.kind === 'state' || onEvent?.(update) };
}

/** Downloads the outputs that have a destination, and then puts them all in place. */
export async function fetchOutputs(
  client: Client,
  { files }: Outputs,
  destinations: Destinations,
  inputFiles: string[],
  watcher: Watcher,
): Promise<void> {
  const wanted = files.filter(({ name }) => destinationOf(name, destinations) !== undefined);
  const staged = stagingFolder(destinations);
  try {
    await client.download(wanted, staged, watchOptionsOf(watcher));
    publish(
      staged,
      wanted.map(({ name }) => name),
      destinations,
      inputFiles,
    );
  } finally {
    rmSync(staged, { recursive: true, force: true });
  }
}

export function runRemote(invocation: Invocation & ConnectionOptions, watcher: Watcher): Promise<Outputs> {
  const { method, request, destinations, server } = invocation;
  return withClient(invocation, async (client) => {
    const run = await client.submit(method.command as Command, request, watchOptionsOf(watcher));
    const text = `This is run ${run.id}. If this command is lost, \`locusmesh runs fetch ${run.id} --server ${server} --out DIR\` gets its results.`;
    const timer = setTimeout(() => watcher.onEvent?.({ kind: 'note', text }), TELL_ID_AFTER_MS);
    const { outputs } = await client.finish(run, watchOptionsOf(watcher)).finally(() => clearTimeout(timer));
    const inputFiles = inputsOf<string>(method.request, request).flatMap(({ input, field }) =>
      expandInput(input, field),
    );
    await fetchOutputs(client, outputs, destinations, inputFiles, watcher);
    return outputs;
  });
}
