export { type Dataset, numberDataset, textDataset } from './dataset';
export { Hdf5Writer } from './hdf5-writer';
