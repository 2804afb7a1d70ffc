import fc from 'fast-check';
import { twasScenarioDefaults } from '@locusmesh/contracts/defaults';
import { sum } from '@locusmesh/math';
import { planTasks } from './plan';

const gwas = { fastGwasSim: true, indepGwas: false, h2gGwas: 0.01 };

it('shares a short batch evenly between two or four threads', () => {
  const tasks = planTasks(Array(40).fill(twasScenarioDefaults), 1, gwas, 1000);
  expect(tasks.map((runs) => sum(runs.map(({ count }) => count)))).toEqual([10, 10, 10, 10]);
});

it('plans every replicate once, in order', () => {
  const sizes = fc.array(fc.integer({ min: 3, max: 20_000 }), { minLength: 1, maxLength: 5 });
  const property = fc.property(sizes, fc.integer({ min: 1, max: 40 }), (people, replicates) => {
    const scenarios = people.map((nqtl) => ({ ...twasScenarioDefaults, nqtl }));
    const planned = planTasks(scenarios, replicates, gwas, 700)
      .flat()
      .flatMap(({ scenarioIndex, first, count }) =>
        Array.from({ length: count }, (_, i) => scenarioIndex * replicates + first + i),
      );
    expect(planned).toEqual([...Array(people.length * replicates).keys()]);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
