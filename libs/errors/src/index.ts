export { Code, type ErrorRecord, LocusmeshError, badFile, badInput, isBadInput, toLocusmeshError } from './error';
export { didYouMean, formatBytes, formatCount, plural, quote } from './wording';
