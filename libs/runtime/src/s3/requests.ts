// What a task's thread asks of the main thread, which alone talks to S3. Readers of files are synchronous, so the
// thread sleeps until it has its answer.
import { BroadcastChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { LocusmeshError, toLocusmeshError } from '@locusmesh/errors';
import type { Artifact, TaskResult } from '../task';
import type { Outcome } from '../threads/protocol';

export type Blob = Pick<Artifact, 'digest' | 'size'>;

/** The least that a ranged read fetches: about 2,000 variants of 500 people in a .bed. */
export const BLOCK_BYTES = 1 << 18;

export interface Requests {
  /** Gives local paths, which last as long as the task does. */
  fetch(blobs: Blob[]): string[];
  /** At least the first of these blocks. */
  blocks(blob: Blob, first: number, count: number): Uint8Array;
  refresh(digest: string): number | undefined;
  /** Takes the file at once, and uploads it in the background. */
  moveIn(path: string, blob: Blob): void;
  putResult(taskId: string, result: TaskResult): void;
}

export type Answers = {
  [Name in keyof Requests]: (...args: Parameters<Requests[Name]>) => Promise<ReturnType<Requests[Name]>>;
};

interface Request {
  name: keyof Requests;
  args: unknown[];
  /** Set to 1 once the answer has been sent. */
  isAnswered: Int32Array;
}

export function ask<Name extends keyof Requests>(
  channelName: string,
  name: Name,
  ...args: Parameters<Requests[Name]>
): ReturnType<Requests[Name]> {
  const channel = new BroadcastChannel(channelName);
  try {
    const isAnswered = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    channel.postMessage({ name, args, isAnswered } satisfies Request);
    Atomics.wait(isAnswered, 0, 0);
    const outcome = receiveMessageOnPort(channel as unknown as MessagePort)?.message as Outcome<never>;
    if ('error' in outcome) throw LocusmeshError.fromRecord(outcome.error);
    return outcome.result;
  } finally {
    channel.close();
  }
}

/** Returns the function that stops answering. By then the task's thread must have finished, or been ended. */
export function answer(channelName: string, answers: Answers): () => void {
  const channel = new BroadcastChannel(channelName);
  let isOpen = true;
  const respond = async ({ name, args, isAnswered }: Request): Promise<void> => {
    const outcome = await (answers[name] as (...given: unknown[]) => Promise<unknown>)(...args).then(
      (result) => ({ result }),
      (error: unknown) => ({ error: toLocusmeshError(error).toRecord() }),
    );
    if (!isOpen) return;
    channel.postMessage(outcome);
    Atomics.store(isAnswered, 0, 1);
    Atomics.notify(isAnswered, 0);
  };
  channel.onmessage = (event) => void respond(event.data as Request);
  return () => {
    isOpen = false;
    channel.close();
  };
}
