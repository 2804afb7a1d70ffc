import { type Message, type MessageInitShape, fromBinary } from '@bufbuild/protobuf';
import { type Any, anyPack, timestampFromMs } from '@bufbuild/protobuf/wkt';
import type { MethodShape } from '@locusmesh/contracts';
import { type RunSchema, RunService, type WatchRunResponseSchema } from '@locusmesh/contracts/wire';
import { badInput } from '@locusmesh/errors';
import { type RunRecord, methodOf } from '@locusmesh/runtime';
import type { Admissions, GrpcHost } from '@locusmesh/runtime/server';
import {
  failureOf,
  methodOfRequestType,
  outputsToWire,
  responseToWire,
  rpcOf,
  stateToWire,
} from '@locusmesh/runtime/wire';
import type { WatchedEvent } from './live-run';
import type { RunBook } from './run-book';

const PAGE_SIZE = { usual: 50, most: 1000 };

function unpack(request: Any | undefined): [MethodShape, Message] {
  const method = methodOfRequestType(request?.typeUrl ?? '');
  try {
    return [method, fromBinary(rpcOf(method).input, request?.value ?? new Uint8Array())];
  } catch {
    throw badInput('BAD_REQUEST', `The request is not a valid ${method.request}.`);
  }
}

function eventToWire(event: WatchedEvent): MessageInitShape<typeof WatchRunResponseSchema> {
  const { sequence } = event;
  if (event.kind === 'state') return { sequence, event: { case: 'state', value: stateToWire(event.state) } };
  if (event.kind === 'progress') return { sequence, event: { case: 'progress', value: event.progress } };
  return { sequence, event: { case: event.kind, value: event.text } };
}

export function serveRuns(host: GrpcHost, runs: RunBook, admissions: Admissions): void {
  const toWire = ({
    id,
    task,
    state,
    createTime,
    endTime,
    failure,
    result,
  }: RunRecord): MessageInitShape<typeof RunSchema> => {
    const method = methodOf(task.command);
    return {
      id,
      command: task.command,
      state: stateToWire(state),
      createTime: timestampFromMs(createTime),
      endTime: endTime === undefined ? undefined : timestampFromMs(endTime),
      progress: runs.progressOf(id),
      failure: failure && failureOf(failure),
      response: result && anyPack(rpcOf(method).output, responseToWire(method, result)),
      outputs: result && outputsToWire(result.outputs),
    };
  };
  const { submitRun, getRun, listRuns, watchRun, cancelRun } = RunService.method;

  host.unary(submitRun, async ({ request, requestId, timeoutSeconds }, { client, signal }) => {
    const task = await admissions.admit(...unpack(request), signal);
    return { run: toWire(await runs.submit(task, { client, requestId, timeoutSeconds })) };
  });

  host.unary(getRun, async ({ id }, { client }) => ({ run: toWire(await runs.get(id, client)) }));

  host.unary(cancelRun, async ({ id }, { client }) => ({ run: toWire(await runs.cancel(id, client)) }));

  host.unary(listRuns, async ({ pageSize, pageToken }, { client }) => {
    const page = await runs.list(client, Math.min(pageSize || PAGE_SIZE.usual, PAGE_SIZE.most), pageToken);
    return {
      runs: page.runs.map((record) => toWire({ ...record, result: undefined })),
      nextPageToken: page.nextPageToken,
    };
  });

  host.serverStream(watchRun, async function* ({ id, afterSequence }, { client, signal }) {
    for await (const event of runs.watch(id, client, afterSequence, signal)) yield eventToWire(event);
  });
}
