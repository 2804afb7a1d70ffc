import { Genotypes } from '@locusmesh/genetics/genotypes';
import { kernelArray, sum } from '@locusmesh/math';
import { PackedMatrix } from '@locusmesh/math/packed';
import { type Design, denseDesign } from './design';

/** Dosages are known to a few decimals, so single precision holds them. */
function dosageDesign(variants: readonly Genotypes[], samples: number): Design {
  const data = kernelArray<Float32Array>(Float32Array, variants.length * samples);
  const dosages = new Float64Array(samples);
  for (const [j, genotypes] of variants.entries()) {
    genotypes.dosagesInto(dosages, 0, 1, genotypes.moments().mean || 0);
    data.set(dosages, j * samples);
  }
  return denseDesign({ rows: variants.length, columns: samples, data });
}

/** A design whose columns are these variants. Hard calls stay packed, and a missing call takes its variant's mean. */
export function genotypeDesign(variants: readonly Genotypes[]): Design {
  const samples = variants[0].sampleCount;
  if (variants.some(({ hasDosages }) => hasDosages)) return dosageDesign(variants, samples);
  const moments = variants.map((genotypes) => genotypes.moments());
  const means = Float64Array.from(moments, ({ mean }) => mean || 0);
  const packed = new PackedMatrix(variants.length, samples);
  // Missing calls are few, so they are packed as 0 and put right from a list.
  const gaps = new Int32Array(sum(moments.map(({ called }) => samples - called)));
  const gapStarts = new Int32Array(variants.length + 1);
  let count = 0;
  for (const [j, { calls }] of variants.entries()) {
    packed.setRow(j, calls, (sample) => (gaps[count++] = sample));
    gapStarts[j + 1] = count;
  }
  const centred = new Float64Array(samples);
  const centre = (values: Float64Array, out: Float64Array): void => {
    const mean = sum(values) / samples;
    for (let i = 0; i < samples; i++) out[i] = values[i] - mean;
  };
  return {
    samples,
    means,
    squares: Float64Array.from(moments, ({ squares }) => squares),
    times(b, out) {
      packed.combineRows(b, out);
      for (let j = 0; count && j < means.length; j++) {
        if (b[j] !== 0) for (let at = gapStarts[j]; at < gapStarts[j + 1]; at++) out[gaps[at]] += b[j] * means[j];
      }
      centre(out, out);
    },
    transposeTimes(v, out) {
      centre(v, centred);
      packed.dotRows(centred, out);
      for (let j = 0; count && j < means.length; j++) {
        for (let at = gapStarts[j]; at < gapStarts[j + 1]; at++) out[j] += centred[gaps[at]] * means[j];
      }
    },
    column: (j, out) => variants[j].dosagesInto(out, means[j], 1, 0),
  };
}

/** Numbers with a row for each sample and a column for each variant. */
export interface SampleMatrix {
  rows: number;
  columns: number;
  data: Float64Array | Float32Array | Uint8Array;
}

function isAllCalls(data: SampleMatrix['data']): boolean {
  for (let i = 0; i < data.length; i++) if (data[i] !== 0 && data[i] !== 1 && data[i] !== 2) return false;
  return true;
}

function packColumns({ columns, data }: SampleMatrix, samples: Int32Array): Genotypes[] {
  const variants = Array.from({ length: columns }, () => new Genotypes(samples.length));
  const calls = variants.map((genotypes) => genotypes.calls);
  for (let i = 0; i < samples.length; i += 4) {
    const [a, b, c, d] = [0, 1, 2, 3].map((k) => samples[Math.min(i + k, samples.length - 1)] * columns);
    for (let j = 0; j < columns; j++) {
      calls[j][i >> 2] = data[a + j] | (data[b + j] << 2) | (data[c + j] << 4) | (data[d + j] << 6);
    }
  }
  for (const genotypes of variants) genotypes.clearSpareBits();
  return variants;
}

/** The design of these rows of a matrix without missing values. One of 0, 1 and 2 alone is packed. */
export function matrixDesign(matrix: SampleMatrix, samples: Int32Array): Design {
  if (isAllCalls(matrix.data)) return genotypeDesign(packColumns(matrix, samples));
  const { columns: variants, data: source } = matrix;
  const Type = source.BYTES_PER_ELEMENT === 8 ? Float64Array : Float32Array;
  const data = kernelArray<Float64Array | Float32Array>(Type, variants * samples.length);
  for (const [i, row] of samples.entries()) {
    for (let j = 0; j < variants; j++) data[j * samples.length + i] = source[row * variants + j];
  }
  return denseDesign({ rows: variants, columns: samples.length, data });
}
