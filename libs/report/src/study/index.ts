export { studyReport } from './page';
export {
  type Associations,
  type ExploredLocus,
  type FinemappedLocus,
  type LocusVariant,
  type PlacedGene,
  type StudyGene,
  type StudyResults,
  leadOf,
  setName,
} from './results';
export { geneTable, setTable } from './tables';
