// Checks that the service makes before it reads large files.
export { usablePeople } from './predixcan';
export { cutoffRule } from './smultixcan';
