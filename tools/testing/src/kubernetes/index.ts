export { ApiServer } from './api-server';
export { readLag } from './keda';
export { buildOverlay, schemaFaultsOf } from './manifests';
export { LocalPods } from './pods';
