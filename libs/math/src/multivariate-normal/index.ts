export { NormalPair, type NoisyRow } from './normal-pair';
export { RowSample } from './row-sample';
