export { drawChiSquare, drawGamma, drawPositivePoisson } from './families';
export { fillNormals } from './ziggurat';
