export { NormalPair, type NoisyRow } from './normal-pair';
export { toResponsibilities } from './responsibilities';
export { RowSample } from './row-sample';
