export { LocusmeshError } from '@locusmesh/errors';
export { Client, type MethodRequest, type MethodResult, type SubmitOptions, type WatchOptions } from './client';
export type { ConnectionOptions } from './connection';
export type { RunInfo, RunUpdate } from './runs';
export type { CohortReport, CohortSubmission, NewTrigger, Receipt, TriggerInfo } from './triggers';
