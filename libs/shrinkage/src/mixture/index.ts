export { type MixtureWeights, type MixtureWeightsOptions, fitMixtureWeights } from './mixture-weights';
