export { studyReport } from './page';
export {
  type Associations,
  type FinemappedLocus,
  type LocusVariant,
  type StudyGene,
  type StudyResults,
  leadOf,
  setName,
} from './results';
export { type ShownTable, geneTable, setTable } from './tables';
