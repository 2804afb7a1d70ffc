export { conditionOn, unitScoreOf } from './conditional';
