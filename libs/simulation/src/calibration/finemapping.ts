import { type Matrix, beatrice, susieRss } from '@locusmesh/finemap';
import type { Random } from '@locusmesh/math';
import { LD_SOURCES, type Locus, drawScores } from './loci';
import { Scorer } from './tallies';

interface Finemapped {
  pip: Float64Array;
  sets: { members: number[] }[];
}

const MOST_CAUSAL = 3;
/** On the scale of z. */
const EFFECT_SD = 6;
const GWAS_PEOPLE = 5000;
const COVERAGE = 0.95;
/** Traits for each locus. */
const SUSIE_TRAITS = 4;
/** A fit takes far longer than SuSiE's, so BEATRICE gets few loci. */
const BEATRICE_LOCI = 2;
/** A third of the default's time. The network only proposes: in 11 fits of 12, no PIP moved by 0.0001. */
const BEATRICE_STEPS = 101;

function drawTrait(locus: Locus, random: Random): { z: Float64Array; causal: number[] } {
  const effects = new Float64Array(locus.in_sample.ld.rows);
  const causal = random.sample(effects.length, 1 + random.integer(MOST_CAUSAL));
  for (const j of causal) effects[j] = EFFECT_SD * random.normal();
  return { z: drawScores(locus, effects, random), causal };
}

/** Where the method refused, no causal variant was found. */
function score(fit: Finemapped | undefined, causal: number[], scorer: Scorer): void {
  const { sets = [], pip = new Float64Array(0) } = fit ?? {};
  for (const { members } of sets)
    scorer.count(
      'coverage',
      members.some((j) => causal.includes(j)),
      COVERAGE,
    );
  for (const j of causal)
    scorer.count(
      'power',
      sets.some(({ members }) => members.includes(j)),
    );
  for (const [j, probability] of pip.entries()) scorer.countProbability('pip', probability, causal.includes(j));
}

function calibrate(
  method: string,
  fit: (z: Float64Array, ld: Matrix) => Finemapped,
  loci: Locus[],
  random: Random,
): Scorer[] {
  const traits = loci.map((locus) => drawTrait(locus, random));
  return LD_SOURCES.map((source) => {
    const scorer = new Scorer(method, source);
    for (const [i, { z, causal }] of traits.entries()) {
      const fitted = scorer.attempt(() => fit(z, loci[i][source].ld));
      score(fitted, causal, scorer);
    }
    return scorer;
  });
}

export function calibrateSusie(loci: Locus[], random: Random): Scorer[] {
  const repeated = loci.flatMap((locus) => Array<Locus>(SUSIE_TRAITS).fill(locus));
  return calibrate('susie', (z, ld) => susieRss({ z, ld, n: GWAS_PEOPLE }), repeated, random);
}

export function calibrateBeatrice(loci: Locus[], random: Random): Scorer[] {
  const fit = (z: Float64Array, ld: Matrix): Finemapped => beatrice({ z, ld, n: GWAS_PEOPLE, maxIter: BEATRICE_STEPS });
  return calibrate('beatrice', fit, loci.slice(0, BEATRICE_LOCI), random);
}
