// NumPy's .npy, as numpy.lib.format describes it.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { badFile, formatCount, quote } from '@locusmesh/errors';
import { type FloatArray, type Matrix, kernelArray } from '@locusmesh/math';
import { MOST_AT_ONCE, SeekableFile } from './bytes/seekable-file';
import { LONGEST_NPY_HEADER } from './limits';

const MAGIC = '\x93NUMPY';
const HEADER_ALIGNMENT = 64;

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
    if (headerLength > LONGEST_NPY_HEADER)
      throw badFile(
        'BAD_NPY',
        file,
        `its header is longer than the limit of ${formatCount(LONGEST_NPY_HEADER)} bytes.`,
      );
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
    if (rows * columns === 0) throw badFile('EMPTY_FILE', file, `the matrix is ${rows} × ${columns}.`);
    file.require(start, rows * columns * width);
    const data = kernelArray<FloatArray>(width === 4 ? Float32Array : Float64Array, rows * columns);
    file.readInto(data, start);
    if (type[1] === '>')
      Buffer.from(data.buffer, data.byteOffset, data.byteLength)[width === 4 ? 'swap32' : 'swap64']();
    return order[1] === 'True' ? transposed({ rows: columns, columns: rows, data }) : { rows, columns, data };
  });
}

/** Writes a header, and then numbers as they are in memory: little-endian. */
export function writeFloats(path: string, data: FloatArray, header = Buffer.alloc(0)): void {
  const file = openSync(path, 'w');
  try {
    writeFileSync(file, header);
    for (let done = 0; done < data.byteLength; done += MOST_AT_ONCE) {
      const length = Math.min(MOST_AT_ONCE, data.byteLength - done);
      writeFileSync(file, new Uint8Array(data.buffer, data.byteOffset + done, length));
    }
  } finally {
    closeSync(file);
  }
}

/** At the precision that the matrix has. */
export function writeNpy(path: string, { rows, columns, data }: Matrix<FloatArray>): void {
  const description = `{'descr': '<f${data.BYTES_PER_ELEMENT}', 'fortran_order': False, 'shape': (${rows}, ${columns}), }`;
  const text = `${MAGIC}\x01\x00  ${description}`;
  const length = HEADER_ALIGNMENT * Math.ceil((text.length + 1) / HEADER_ALIGNMENT);
  const header = Buffer.from(`${text.padEnd(length - 1)}\n`, 'latin1');
  header.writeUInt16LE(length - 10, 8);
  writeFloats(path, data, header);
}
