import { dot } from '@locusmesh/math';
import { conditionOn, unitScoreOf } from '.';

const predictor = (dosages, z) => ({
  score: unitScoreOf([{ weight: 1, dosages: Float64Array.from(dosages) }], dosages.length),
  z,
});
const lead = predictor([0, 1, 2, 1, 0, 2], 8);
const gene = predictor([0, 1, 1, 2, 0, 2], 7);

it('gives the textbook formula for one given variant, however often it is given', () => {
  const r = dot(lead.score, gene.score);
  expect(r).toBeCloseTo(0.75, 12);
  for (const given of [[lead], [lead, lead]])
    expect(conditionOn(given)(gene)).toBeCloseTo((7 - 0.75 * 8) / Math.sqrt(1 - 0.75 ** 2), 12);
});

it('leaves nothing of what is given, and fills a missing call with the mean', () => {
  expect(conditionOn([lead])(predictor([2, 1, 0, NaN, 2, 0], -8))).toBe(0);
});
