export { NameTable } from './name-table';
export { TextList } from './text-list';
