export { fusionOnStandardised } from './fusion';
