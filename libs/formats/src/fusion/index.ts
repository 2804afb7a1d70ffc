export { type FusionModel, readFusionModel, weightsOf } from './fusion-model';
export { filesOfFusionFolder, forEachFusionModel } from './fusion-folder';
