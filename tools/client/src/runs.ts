import { fromBinary } from '@bufbuild/protobuf';
import { timestampDate } from '@bufbuild/protobuf/wkt';
import type { Failure, Run, WatchRunResponse } from '@locusmesh/contracts/wire';
import { type ErrorRecord, LocusmeshError } from '@locusmesh/errors';
import { type Outputs, type Plain, type Progress, type State, type TaskEvent, methodOf } from '@locusmesh/runtime';
import { responseFromWire, rpcOf, stateFromWire } from '@locusmesh/runtime/wire';

export interface RunInfo {
  id: string;
  command: string;
  state: State;
  createTime?: Date;
  endTime?: Date;
  progress?: Progress;
  /** Why it failed or was cancelled. */
  error?: LocusmeshError;
  /** Once it has succeeded. A list leaves it out. */
  result?: { response: Plain; outputs: Outputs };
}

export type RunUpdate = TaskEvent | { kind: 'state'; state: State };

const progressFromWire = ({ stage, done, total }: Progress): Progress => ({ stage, done, total });

export const errorOf = (failure?: Failure): LocusmeshError | undefined =>
  failure && LocusmeshError.fromRecord(failure as ErrorRecord);

function resultOf(command: string, response: Uint8Array): RunInfo['result'] {
  const method = methodOf(command);
  return responseFromWire(method, fromBinary(rpcOf(method).output, response));
}

export function runFromWire(run: Run | undefined): RunInfo {
  const { id, command, state, createTime, endTime, progress, failure, response } = run as Run;
  return {
    id,
    command,
    state: stateFromWire(state),
    createTime: createTime && timestampDate(createTime),
    endTime: endTime && timestampDate(endTime),
    progress: progress && progressFromWire(progress),
    error: errorOf(failure),
    result: response && resultOf(command, response.value),
  };
}

/** Undefined for a kind of event that only a newer server knows. */
export function updateFromWire({ event }: WatchRunResponse): RunUpdate | undefined {
  if (event.case === 'state') return { kind: 'state', state: stateFromWire(event.value) };
  if (event.case === 'progress') return { kind: 'progress', progress: progressFromWire(event.value) };
  return event.case && { kind: event.case, text: event.value };
}
