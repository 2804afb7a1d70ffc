export { type Monitored, Monitor } from './monitor';
