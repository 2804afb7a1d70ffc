export { type QtlResults, choosePairs, toMashInput } from './mash-sets';
