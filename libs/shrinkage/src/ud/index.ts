export type { NamedMatrix } from './checks';
export { COMPONENT_TYPES, type UdComponent } from './components';
export { type UdFit, type UdInput, type UdIteration, ud } from './ud';
