export { JOBS_ON_KEY } from './referral';
export { Triage } from './triage';
