export { type Prior, checkedPrior, isFlat } from './prior';
export { priorCurve } from './prior-curve';
