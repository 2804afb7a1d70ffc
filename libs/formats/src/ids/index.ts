export { IdIndex } from './id-index';
export { TextList } from './text-list';
