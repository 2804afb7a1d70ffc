export { StrandCheck } from './strand-check';
