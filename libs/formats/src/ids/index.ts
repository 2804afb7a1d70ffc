export { IdIndex } from './id-index';
