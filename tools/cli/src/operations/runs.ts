import type { Client, ConnectionOptions, RunInfo } from '@locusmesh/client';
import { Code, LocusmeshError } from '@locusmesh/errors';
import { type Outputs, type Watcher, methodOf, summaryOf } from '@locusmesh/runtime';
import { pointToReport, showing } from '../run-method';
import { fetchOutputs, watchOptionsOf, withClient } from '../run-remote';

export function listRuns(options: ConnectionOptions & { limit: number }): Promise<void> {
  return withClient(options, async (client) => {
    const lines = ['id\tstate\tcreated\tcommand'];
    for await (const { id, state, createTime, command } of client.list(options.limit)) {
      if (lines.push([id, state, createTime?.toISOString(), command].join('\t')) > options.limit) break;
    }
    console.log(lines.join('\n'));
  });
}

export async function showRun(id: string, options: ConnectionOptions): Promise<void> {
  const { command, state, createTime, endTime, progress, error, result } = await withClient(options, (client) =>
    client.get(id),
  );
  const outcome = result && { summary: summaryOf(methodOf(command).response, result.response), ...result.outputs };
  const shown = {
    id,
    command,
    state,
    create_time: createTime,
    end_time: endTime,
    progress,
    failure: error?.toRecord(),
    ...outcome,
  };
  console.log(JSON.stringify(shown, null, 2));
}

export async function cancelRun(id: string, options: ConnectionOptions): Promise<void> {
  const { state } = await withClient(options, (client) => client.cancel(id));
  console.log(state === 'cancelled' ? `Run ${id} is cancelled.` : `Run ${id} had already ${state}.`);
}

/** Follows a run without owning it: Ctrl-C leaves it running. */
async function follow(client: Client, id: string, watcher: Watcher): Promise<RunInfo & { outputs: Outputs }> {
  const run = await client.watch(id, watchOptionsOf(watcher));
  if (run.result) return { ...run, outputs: run.result.outputs };
  // That someone else cancelled it is this command's failure, not an interruption of it.
  throw run.error && run.state === 'failed'
    ? run.error
    : new LocusmeshError(Code.Aborted, 'CANCELLED', { message: `Run ${id} was cancelled.` });
}

export async function watchRun(id: string, options: ConnectionOptions): Promise<void> {
  await withClient(options, (client) => showing(async (watcher) => (await follow(client, id, watcher)).outputs));
  console.log(`Run ${id} succeeded.`);
}

export async function fetchRun(id: string, options: ConnectionOptions & { out: string }): Promise<void> {
  const destinations = { folder: options.out, named: [] };
  await withClient(options, async (client) => {
    await showing(async (watcher) => {
      const { outputs } = await follow(client, id, watcher);
      await fetchOutputs(client, outputs, destinations, [], watcher);
      return outputs;
    });
    pointToReport(methodOf((await client.get(id)).command), destinations);
  });
}
