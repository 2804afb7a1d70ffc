export { type SpredixcanInput, type SpredixcanResult, controlVariance, spredixcan } from './metaxcan/spredixcan';
