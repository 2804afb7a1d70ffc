export { readStoredMatrix } from './stored-matrix';
