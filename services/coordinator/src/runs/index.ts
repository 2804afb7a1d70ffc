export { RunBook } from './run-book';
export { serveRuns } from './run-service';
