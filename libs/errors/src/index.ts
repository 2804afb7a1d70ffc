export {
  Code,
  type ErrorRecord,
  LocusmeshError,
  badFile,
  badInput,
  isBadInput,
  isLastingRefusal,
  toLocusmeshError,
} from './error';
export { didYouMean, formatBytes, formatCount, plural, quote } from './wording';
