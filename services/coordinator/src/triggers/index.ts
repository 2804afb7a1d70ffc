export { takeSubmissions } from './intake';
export { TriggerBook } from './trigger-book';
export { serveTriggers } from './trigger-service';
