export { type ByteStream, openBytes, readBytes } from './bytes/open-bytes';
export { SeekableFile } from './bytes/seekable-file';
export { type RemoteFile, standIns } from './bytes/stand-ins';
export { decodeText, openText, readText } from './bytes/text';
export { GrowingArray } from './growing-array';
export {
  type LabelledMatrix,
  type LabelledVector,
  type Labels,
  matrixColumnsOf,
  positionsOf,
  readMatrix,
  readNamedRows,
  readVector,
  readVectorFor,
  writeMatrix,
} from './labelled';
export { isNpy, readNpy, writeFloats, writeNpy } from './npy';
export { readSquareMatrixFor, shrinkSquareMatrix, squareMatrixFor } from './square-matrix';
export { parseDecimal } from './table/numbers';
export type { Row } from './table/row';
export { type Table, type TableOptions, openTable } from './table/table-reader';
export { type Cell, type Columns, FULL_PRECISION, TableWriter, writeColumns, writeRows } from './table/table-writer';
