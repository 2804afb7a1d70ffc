export { CallProducts, STRIP_WIDTH } from './call-products';
