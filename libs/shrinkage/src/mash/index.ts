export { columnsOf } from './contrasts';
export { type MashFit, type MashInput, mash, objectiveOf } from './mash';
export { type MashPrior, NULL_COMPONENT } from './prior';
export { sharingOf } from './sharing';
