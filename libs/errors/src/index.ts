export { Code, type ErrorRecord, LocusmeshError, badFile, badInput, isBadInput, toLocusmeshError } from './error';
export { didYouMean, formatBytes, plural, quote } from './wording';
