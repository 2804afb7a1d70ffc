export { type Destinations, destinationOf, mainFolder, publish, stagingFolder } from './destinations';
export type { Context, Handler, HandlerLoaders, LinkedFile, RequestInit, ServiceHandlers, TaskHandle } from './handler';
export { besideInput } from './inputs/written-paths';
export { expandInput } from './inputs/expand';
export { pinTask } from './inputs/pin';
export { identityOf } from './requests/identity';
export { describeBounds, resolveRequest } from './requests/resolve';
export { type Leaf, fieldsOf, inputsOf, leavesOf, mapInputs, methodOf, setLeaf } from './requests/shapes';
export { summaryOf } from './requests/summary';
export { hashFile, sha256, stampOf } from './store/digests';
export { FolderStore } from './store/folder-store';
export { claimProcessFolder } from './store/process-folder';
export { type RunEvent, type RunRecord, type State, hasEnded, runKey } from './store/run-record';
export type { Store } from './store/store';
export type {
  Artifact,
  Command,
  Outputs,
  PinnedInput,
  Plain,
  Progress,
  Task,
  TaskEvent,
  TaskResult,
  TaskRunner,
  Watcher,
} from './task';
export { EmbeddedRunner } from './threads/embedded-runner';
export { ThreadPool } from './threads/thread-pool';
