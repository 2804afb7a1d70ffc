export { ldOutliers } from './outliers';
