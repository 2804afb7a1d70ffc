export { beatriceOnPanel } from './beatrice';
