import { badFile } from '@locusmesh/errors';
import { type Panel, openPanel } from '@locusmesh/formats/panel';
import { requireSameSamples } from '../samples';

/** The genotypes of the same people, in any number of filesets. */
export async function openCohort(paths: string[]): Promise<{ panels: Panel[]; sampleIds: string[] }> {
  const repeated = paths.find((path, i) => paths.indexOf(path) < i);
  if (repeated) throw badFile('DUPLICATE_ID', { path: repeated }, 'these genotypes are given twice.');
  const panels: Panel[] = [];
  for (const path of paths) panels.push(await openPanel(path));
  return { panels, sampleIds: requireSameSamples(panels) };
}
