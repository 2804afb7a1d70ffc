export { CORRELATION_BINS, binOf } from './correlation-bins';
export type * from './data';
export { isDrawn } from './drawn-genes';
export { textOf } from './format';
export { type ExplorerPage, renderExplorer } from './page';
export { plainFormatting } from './plain-formatting';
