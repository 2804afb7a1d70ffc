export {
  NA_INTEGER,
  type RMatrix,
  type RObject,
  R_NULL,
  attributeOf,
  matrixOf,
  membersOf,
  numbersOf,
  rDoubles,
  rIntegers,
  rList,
  rMatrix,
  rMatrixByColumns,
  rStrings,
  stringsOf,
} from './r-object';
export { readRData, readRds } from './read-rds';
export { writeRData, writeRds } from './write-rds';
