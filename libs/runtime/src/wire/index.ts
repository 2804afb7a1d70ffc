export { type Rpc, definitionOf } from './definitions';
export { failureOf, fromServiceError, toServiceError } from './failures';
export {
  artifactToWire,
  methodOfRequestType,
  outputsToWire,
  requestToWire,
  responseFromWire,
  responseToWire,
  rpcOf,
} from './messages';
export { stateFromWire, stateToWire } from './states';
export { CHANNEL_OPTIONS, CHUNK_BYTES, isLoopback, splitAddress } from './transport';
