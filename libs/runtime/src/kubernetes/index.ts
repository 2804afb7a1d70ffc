export { Kubernetes } from './client';
export { type JobLimits, JobRunner } from './job-runner';
export { describeWorkloads } from './status';
