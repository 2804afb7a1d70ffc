import { statSync } from 'node:fs';
import { filesOfFusionFolder } from '@locusmesh/formats/fusion';
import type { LinkedFile } from '@locusmesh/runtime';

/** Weights are a FUSION folder, or else a PredictDB file. */
export const isFusionFolder = (path: string): boolean =>
  statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

export async function filesBesideFusionFolder(weights: string): Promise<LinkedFile[]> {
  return isFusionFolder(weights) ? (await filesOfFusionFolder(weights)).map((path) => ({ path })) : [];
}
