export { cholesky, solveCholesky } from './cholesky';
export {
  betaLogCdf,
  chiSquareLogSurvival,
  gammaLogSurvival,
  logAddExp,
  logBeta,
  logGamma,
  logOneMinusExp,
  studentLogCdf,
  studentLogDensity,
} from './distributions';
export { type Eigendecomposition, symmetricEigen } from './eigen';
export {
  inKernelMemory,
  isInKernelMemory,
  kernelArray,
  kernelVector,
  releaseKernelMemory,
  withAsyncKernelScope,
  withKernelScope,
} from './kernel-memory';
export {
  type FloatArray,
  type Matrix,
  type MatrixLike,
  identity,
  kernelMatrix,
  rowOf,
  toDoubleMatrix,
  toMatrix,
  transpose,
  zeros,
} from './matrix';
export { KERNEL_MEMORY_BYTES, machineBytes, requireMemory } from './memory-limits';
export {
  LOG_SQRT_2PI,
  absoluteZOfNegLog10P,
  millsRatio,
  negLog10TwoSidedP,
  normalCdf,
  normalLogCdf,
  normalLogDensity,
  normalQuantile,
  normalQuantileOfLog,
  twoSidedP,
} from './normal';
export { describeBackend } from './openblas';
export { minimiseScalar } from './optimise';
export { multiply } from './product';
export { Random } from './random';
export {
  addRankTwo,
  axpy,
  combineRows,
  countNonZero,
  dot,
  expInto,
  largestSize,
  logInto,
  maximum,
  median,
  multiplyEntries,
  multiplyVector,
  scaleInto,
  softmaxInto,
  sum,
} from './vectors';
