import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Outputs, destinationOf, leavesOf } from '@locusmesh/runtime';
import type { Invocation } from './method-command';
import { runEmbedded } from './run-embedded';
import { Terminal } from './terminal';

/** A signal that aborts on the first Ctrl-C or SIGTERM. The second ends the process as usual. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => controller.abort());
  return controller.signal;
}

/** The warning for an output that exists, where the replaced tool keeps it unless told otherwise. */
function keptOutputWarning({ method, request, destinations }: Invocation): string | undefined {
  for (const { field } of leavesOf(method.request)) {
    const overwrite = leavesOf(method.request).find((leaf) => leaf.field.name === field.destination?.overwriteField);
    const path = destinations.named.find(({ destination }) => destination === field.destination)?.path;
    if (overwrite && path && !request[overwrite.field.key] && existsSync(path)) {
      return `${path} already exists and is kept; give --${overwrite.field.flag} to replace it.`;
    }
  }
  return undefined;
}

export async function runMethod(invocation: Invocation, workerScript: URL): Promise<void> {
  const terminal = new Terminal(process.stderr);
  const kept = keptOutputWarning(invocation);
  if (kept) return terminal.show({ kind: 'warning', text: kept });
  let outputs: Outputs;
  try {
    outputs = await runEmbedded(invocation, workerScript, {
      signal: interruption(),
      onEvent: (event) => terminal.show(event),
    });
  } finally {
    terminal.clearProgress();
  }
  terminal.finish(outputs);
  const report = invocation.method.reportFile && destinationOf(invocation.method.reportFile, invocation.destinations);
  if (report) console.log(`Report: ${resolve(report)}`);
}
