// Times the WebAssembly product and eigensolver beside OpenBLAS's, on one core. For a comparison with its AVX2 code on
// a processor that has more, set OPENBLAS_CORETYPE=Haswell.
import { type Matrix, Random, describeBackend, kernelMatrix, multiply, symmetricEigen } from '@locusmesh/math';

const ORDER = 1000;
const BACK_ENDS = ['off', 'on'];

function randomMatrix(seed: number): Matrix {
  const matrix = kernelMatrix(ORDER, ORDER);
  matrix.data.set(new Random(seed).normals(ORDER * ORDER));
  return matrix;
}

function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** The least seconds without OpenBLAS and with it. They take turns, so that both meet the same noise. */
function leastSeconds(runs: number, work: () => unknown): number[] {
  const least = BACK_ENDS.map(() => Infinity);
  for (let run = 0; run < runs; run++) {
    for (const [i, setting] of BACK_ENDS.entries()) {
      process.env.LOCUSMESH_BLAS = setting;
      const start = processorSeconds();
      work();
      least[i] = Math.min(least[i], processorSeconds() - start);
    }
  }
  return least;
}

const [a, b, into] = [randomMatrix(1), randomMatrix(2), kernelMatrix(ORDER, ORDER)];
const speeds = leastSeconds(15, () => multiply(a, b, { into })).map((seconds) => (2 * ORDER ** 3) / seconds / 1e9);
const symmetric = multiply(a, a, { transposeB: true });
const times = leastSeconds(3, () => symmetricEigen(symmetric));
const { name, detail } = describeBackend();

function show(measure: string, [ours, theirs]: number[]): void {
  const beside = name === 'OpenBLAS' ? `, OpenBLAS ${theirs.toPrecision(3)}, ratio ${(ours / theirs).toFixed(2)}` : '';
  console.log(`${measure}: WebAssembly ${ours.toPrecision(3)}${beside}`);
}

console.log(detail);
show(`Product of order ${ORDER}, GFLOP/s`, speeds);
show(`Symmetric eigendecomposition of order ${ORDER}, s`, times);
