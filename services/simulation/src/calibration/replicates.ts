import type { Handler } from '@locusmesh/runtime';
import { type Tally, calibrateReplicate, generatedDosages } from '@locusmesh/simulation/calibration';
import { panelLoci } from './panel-loci';

export const handler: Handler<'simulate calibration-replicates'> = {
  async run({ design, first, count }) {
    const source = design.bfile === undefined ? generatedDosages : await panelLoci(design.bfile);
    const tallies: Tally[] = [];
    for (let replicate = first; replicate < first + count; replicate++) {
      tallies.push(...(await calibrateReplicate(design, replicate, source)));
    }
    return { tallies };
  },
};
