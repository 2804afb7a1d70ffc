export { Cluster, type Server, listening, startServer } from './cluster';
export { type Finished, CLI, locusmesh, succeed } from './command';
export { expectAllClose, onBothBackends } from './expectations';
export { expectToSurviveDamage } from './damage';
export { contentsOf, readJson, readTsv, tempFolder, writeFiles } from './files';
export { centred, innerProduct, simulateLocus } from './locus';
export { Started, startLocusmesh, stopAll, stopAllBut, until } from './processes';
export { S3Server } from './s3';
export { PYTHON, canRun, findProgram, runProgram } from './programs';
