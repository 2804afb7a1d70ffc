export { keepRows, withoutRepeats } from './datasets';
