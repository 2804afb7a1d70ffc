export type { NamedColumns } from './columns';
export type { SumstatsFormat } from './dialects';
export { type SumstatsFile, type SumstatsOptions, openSumstats } from './open-sumstats';
export { readNegLog10P, writeP } from './p-values';
export type { RowFault, StudyRow } from './study-row';
