import { badFile } from '@locusmesh/errors';
import type { Panel } from '@locusmesh/formats/panel';

/** The sample ids that the panels must share. */
export function requireSameSamples([first, ...others]: Panel[]): string[] {
  const ids = first.sampleIds;
  const odd = others.find(
    ({ sampleIds }) => sampleIds.length !== ids.length || sampleIds.some((id, i) => id !== ids[i]),
  );
  if (odd) throw badFile('SAMPLES_DIFFER', odd, `its samples are not those of ${first.path}, in the same order.`);
  return ids;
}
