export {
  type RMatrix,
  type RObject,
  R_NULL,
  attributeOf,
  matrixOf,
  membersOf,
  numbersOf,
  rDoubles,
  rList,
  rMatrix,
  rStrings,
  stringsOf,
} from './r-object';
export { readRData, readRds } from './read-rds';
export { writeRData, writeRds } from './write-rds';
