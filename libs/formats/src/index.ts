export { requireLegible } from './bytes/code-pages';
export { isFile } from './bytes/is-file';
export { SeekableFile } from './bytes/seekable-file';
export { standIns } from './bytes/stand-ins';
export { decodeFile, readText } from './bytes/text';
export { GrowingArray } from './growing-array';
export { readJsonFile } from './json';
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
export { forEachLine, readWordsByLine, unquoted } from './lists';
export { isNpy, readNpy, writeFloats, writeNpy } from './npy';
export { readSquareMatrixFor, shrinkSquareMatrix, squareMatrixFor } from './square-matrix';
export { orHarmonised, refuseNoRows } from './table/header';
export { openTable } from './table/open-table';
export { readPosition } from './table/positions';
export type { Row } from './table/row';
export type { Table, TableOptions } from './table/table';
export { type Cell, type Columns, FULL_PRECISION, TableWriter, writeColumns, writeRows } from './table/table-writer';
