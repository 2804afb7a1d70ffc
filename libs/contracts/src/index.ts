export type { FieldShape, MessageShape, MethodShape, ServiceShape } from './shapes';
export { VERSION, messageShapes, methodShapes, serviceShapes } from './generated/catalog';
export type * from './generated/messages';
