import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { MethodShape } from '@locusmesh/contracts';
import { type Destinations, type Outputs, type Watcher, destinationOf, leavesOf } from '@locusmesh/runtime';
import { interruption } from './interruption';
import type { Invocation } from './invocation';
import { runEmbedded } from './run-embedded';
import { Terminal } from './terminal';

/** The warning for an output that exists, where the replaced tool keeps it unless told otherwise. */
function keptOutputWarning({ method, request, destinations }: Invocation): string | undefined {
  for (const { path, destination } of destinations.named) {
    const overwrite = leavesOf(method.request).find(({ field }) => field.name === destination.overwriteField)?.field;
    if (overwrite && !request[overwrite.key] && existsSync(path)) {
      return `${path} already exists and is kept; give --${overwrite.flag} to replace it.`;
    }
  }
  return undefined;
}

/** Shows work on the terminal until it ends or the user stops it. */
export async function showing(work: (watcher: Watcher) => Promise<Outputs>): Promise<void> {
  const terminal = new Terminal(process.stderr);
  const watcher: Watcher = { signal: interruption(), onEvent: (event) => terminal.show(event) };
  terminal.finish(await work(watcher).finally(() => terminal.clearProgress()));
}

export function pointToReport({ reportFile }: MethodShape, destinations: Destinations): void {
  const report = reportFile && destinationOf(reportFile, destinations);
  if (report) console.log(`Report: ${resolve(report)}`);
}

export async function runMethod(invocation: Invocation, workerScript: URL): Promise<void> {
  const kept = keptOutputWarning(invocation);
  if (kept) return new Terminal(process.stderr).show({ kind: 'warning', text: kept });
  const { server } = invocation;
  await showing(async (watcher) =>
    server === undefined
      ? runEmbedded(invocation, workerScript, watcher)
      : (await import('./run-remote')).runRemote({ ...invocation, server }, watcher),
  );
  pointToReport(invocation.method, invocation.destinations);
}
