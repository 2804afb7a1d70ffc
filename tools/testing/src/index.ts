export { type Finished, CLI, locusmesh, succeed } from './command';
export { expectAllClose, onBothBackends } from './expectations';
export { readJson, readTsv, tempFolder, writeFiles } from './files';
export { expectToSurviveDamage } from './damage';
export { canRun, runProgram } from './programs';
