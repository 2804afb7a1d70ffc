import fc from 'fast-check';
import { expectAllClose } from '@locusmesh/testing';
import { isMirrored, multiplySymmetric } from '.';
import { Random, combineRows, inKernelMemory, kernelVector } from '..';

it.each([Float32Array, Float64Array])(
  'multiplies from one triangle, and finds any entry that breaks symmetry',
  (Type) => {
    const property = fc.property(fc.integer({ min: 8, max: 40 }), fc.nat(15), (order, spot) => {
      const random = new Random(order);
      const entries = random.normals(order * order);
      const mirrored = Type.from(
        entries,
        (entry, at) => entry + entries[(at % order) * order + Math.floor(at / order)],
      );
      const matrix = { rows: order, columns: order, data: inKernelMemory(mirrored) };
      const [x, product, expected] = [inKernelMemory(random.normals(order)), kernelVector(order), kernelVector(order)];
      multiplySymmetric(matrix, x, product);
      combineRows(matrix, x, expected);
      expectAllClose(product, expected, { absolute: 1e-12 });
      expect(isMirrored(matrix, 4, 0, 4)).toBe(true);
      matrix.data[(4 + (spot >> 2)) * order + (spot & 3)] += spot % 3 ? 1e-5 : NaN;
      expect(isMirrored(matrix, 4, 0, 4)).toBe(false);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  },
);
