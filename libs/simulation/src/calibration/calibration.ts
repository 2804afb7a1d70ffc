import { Random, withAsyncKernelScope } from '@locusmesh/math';
import { calibrateBeatrice, calibrateSusie } from './finemapping';
import { calibrateCtwas, calibrateSpredixcan } from './genes';
import { type Locus, type LocusSource, drawLocus } from './loci';
import { calibrateAsh, calibrateMash } from './signs';
import type { Scorer, Tally } from './tallies';

const LOCI_PER_REPLICATE = 5;

const EXPERIMENTS: Record<string, (loci: Locus[], random: Random) => Scorer[]> = {
  susie: calibrateSusie,
  beatrice: calibrateBeatrice,
  ash: (_, random) => calibrateAsh(random),
  mash: (_, random) => calibrateMash(random),
  spredixcan: calibrateSpredixcan,
  ctwas: calibrateCtwas,
};

/**
 * Runs these methods, or all if none is named, on data whose truth is known. Each has a random stream of its own, so
 * its figures do not depend on which others run.
 */
export function calibrateReplicate(
  { seed, methods }: { seed: number; methods: string[] },
  replicate: number,
  source: LocusSource,
): Promise<Tally[]> {
  const streamOf = (name: string): Random => new Random(seed, 'calibration', replicate, name);
  return withAsyncKernelScope(async () => {
    const random = streamOf('loci');
    const loci: Locus[] = [];
    while (loci.length < LOCI_PER_REPLICATE) loci.push(await drawLocus(source, random));
    return Object.entries(EXPERIMENTS)
      .filter(([method]) => !methods.length || methods.includes(method))
      .flatMap(([method, experiment]) => experiment(loci, streamOf(method)))
      .flatMap(({ tallies }) => tallies);
  });
}
