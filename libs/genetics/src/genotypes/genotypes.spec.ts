import fc from 'fast-check';
import { Genotypes } from '.';

it('counts calls in any number of samples, also where all are the same', () => {
  const length = fc.integer({ min: 1, max: 1100 });
  const calls = fc.oneof(
    fc.array(fc.nat(3), { maxLength: 1100, size: 'max' }),
    fc.tuple(length, fc.nat(3)).map(([count, call]) => Array(count).fill(call)),
  );
  const property = fc.property(calls, (values) => {
    const genotypes = new Genotypes(values.length);
    values.forEach((call, sample) => genotypes.setCall(sample, call));
    const [none, one, two] = [0, 1, 2].map((call) => values.filter((value) => value === call).length);
    expect(genotypes.countCalls()).toEqual({ none, one, two });
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
