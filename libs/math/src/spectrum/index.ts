export { inverseDiagonal } from './inverse-diagonal';
export { isAboveEigenvalue, leastEigenvalue } from './least-eigenvalue';
export { type NormalTerms, blendedNormalTerms } from './tridiagonal';
