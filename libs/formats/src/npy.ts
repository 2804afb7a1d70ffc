// NumPy's .npy, as numpy.lib.format describes it.
import { badFile, quote } from '@locusmesh/errors';
import { type FloatArray, type Matrix, kernelArray } from '@locusmesh/math';
import { SeekableFile } from './bytes/seekable-file';

const MAGIC = '\x93NUMPY';

export function isNpy(path: string): boolean {
  return SeekableFile.use(
    path,
    (file) => file.size >= MAGIC.length && file.read(0, MAGIC.length).toString('latin1') === MAGIC,
  );
}

function transposed({ rows, columns, data }: Matrix<FloatArray>): Matrix<FloatArray> {
  const source = data.slice();
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) data[j * rows + i] = source[i * columns + j];
  return { rows: columns, columns: rows, data };
}

/** A two-dimensional array of float32 or float64, read straight into kernel memory at the precision that it has. */
export function readNpy(path: string): Matrix<FloatArray> {
  if (!isNpy(path)) throw badFile('NOT_NPY', { path }, 'this is not a NumPy .npy file.');
  return SeekableFile.use(path, (file) => {
    const lengthBytes = file.read(6, 1)[0] === 1 ? 2 : 4;
    const headerLength = file.read(8, lengthBytes).readUIntLE(0, lengthBytes);
    const header = file.read(8 + lengthBytes, headerLength).toString('latin1');
    const type = /'descr':\s*'([<>=])f([48])'/.exec(header);
    const shape = /'shape':\s*\((\d+)L?,\s*(\d+)L?,?\s*\)/.exec(header);
    const order = /'fortran_order':\s*(True|False)/.exec(header);
    if (!type || !shape || !order) {
      throw badFile(
        'BAD_NPY',
        file,
        `a matrix of float32 or float64 is needed, but its header says ${quote(header.trim())}.`,
      );
    }
    const [rows, columns, width] = [Number(shape[1]), Number(shape[2]), Number(type[2])];
    const start = 8 + lengthBytes + headerLength;
    file.require(start, rows * columns * width);
    const data = kernelArray<FloatArray>(width === 4 ? Float32Array : Float64Array, rows * columns);
    file.readInto(data, start);
    if (type[1] === '>')
      Buffer.from(data.buffer, data.byteOffset, data.byteLength)[width === 4 ? 'swap32' : 'swap64']();
    return order[1] === 'True' ? transposed({ rows: columns, columns: rows, data }) : { rows, columns, data };
  });
}
