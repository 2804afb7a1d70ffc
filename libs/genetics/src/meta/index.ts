export { type MetaMethod, type Pooled, pool } from './pool';
