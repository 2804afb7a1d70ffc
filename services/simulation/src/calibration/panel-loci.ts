import { badFile, plural } from '@locusmesh/errors';
import { openPanel } from '@locusmesh/formats/panel';
import { Genotypes } from '@locusmesh/genetics/genotypes';
import { rowOf, zeros } from '@locusmesh/math';
import { LOCUS_VARIANTS, type LocusSource, MOST_PEOPLE } from '@locusmesh/simulation/calibration';

const LEAST_PEOPLE = 100;
const LEAST_FREQUENCY = 0.01;
/** In sequence data, most variants are rare. */
const SEARCHED_VARIANTS = 10 * LOCUS_VARIANTS;

/** Loci from the user's panel: runs of common variants on one chromosome, from random places and random people. */
export async function panelLoci(bfile: string): Promise<LocusSource> {
  const panel = await openPanel({ bfile });
  const everyone = panel.sampleIds.length;
  if (everyone < LEAST_PEOPLE) {
    const cause = `--bfile holds ${plural(everyone, 'person', 'people')}, but needs at least ${LEAST_PEOPLE}.`;
    throw badFile('TOO_FEW_SAMPLES', panel, cause);
  }
  const variants = await panel.variants();
  return async (random) => {
    const people = Int32Array.from(random.sample(everyone, MOST_PEOPLE));
    const first = random.integer(Math.max(1, variants.count - LOCUS_VARIANTS + 1));
    const searched = Array.from({ length: Math.min(SEARCHED_VARIANTS, variants.count - first) }, (_, k) => first + k);
    const rows = searched.filter((row) => variants.chrom(row) === variants.chrom(first));
    const [chosen, dosages] = [new Genotypes(people.length), zeros(LOCUS_VARIANTS, people.length)];
    let kept = 0;
    await panel.forEachGenotypes(variants, rows, (genotypes) => {
      if (kept === LOCUS_VARIANTS) return;
      const frequency = chosen.takeSamples(genotypes, people).moments().mean / 2;
      if (Math.min(frequency, 1 - frequency) >= LEAST_FREQUENCY) chosen.dosagesInto(rowOf(dosages, kept++));
    });
    return { ...dosages, rows: kept, data: dosages.data.subarray(0, kept * people.length) };
  };
}
