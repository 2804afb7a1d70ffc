import type { TwasGwasDesign, TwasReplicateRun, TwasScenario } from '@locusmesh/contracts';
import { sum } from '@locusmesh/math';
import { replicateWork } from '@locusmesh/simulation/twas';

/** In multiplications: a second or two. */
const TASK_WORK = 1.5e10;
const MOST_IN_TASK = 2000;
/** The user's own model takes a time that we cannot know, and mostly starts a program. */
const EXTERNAL_WORK = TASK_WORK / 10;
const MOST_EVEN_THREADS = 8;

/** A count that 2, 4 or 8 threads share evenly. It cannot follow the threads, or a resumed run would find no task done. */
function evenCount(least: number): number {
  if (least > MOST_EVEN_THREADS) return MOST_EVEN_THREADS * Math.ceil(least / MOST_EVEN_THREADS);
  return 2 ** Math.ceil(Math.log2(Math.max(1, least)));
}

/** Splits the replicates, in their order, into tasks of equal work. Each factors the panels, so a large locus gets long ones. */
export function planTasks(
  scenarios: TwasScenario[],
  replicates: number,
  gwas: TwasGwasDesign,
  variants: number,
): TwasReplicateRun[][] {
  const works = scenarios.map((scenario) => {
    const least = scenario.linearModel === 'external' ? EXTERNAL_WORK : TASK_WORK / MOST_IN_TASK;
    return Math.max(least, replicateWork({ ...scenario, ...gwas }, variants));
  });
  const total = replicates * sum(works);
  const share = total / evenCount(total / Math.max(TASK_WORK, 5 * variants ** 3));
  const tasks = new Map<number, TwasReplicateRun[]>();
  let done = 0;
  for (const [scenarioIndex, scenario] of scenarios.entries()) {
    const work = works[scenarioIndex];
    for (let first = 0; first < replicates; first++, done += work) {
      // A replicate goes to the task in whose share its middle lies.
      const task = Math.floor((done + work / 2) / share);
      const runs = tasks.get(task) ?? [];
      const last = runs.at(-1);
      if (last?.scenarioIndex === scenarioIndex) last.count++;
      else runs.push({ scenario, scenarioIndex, first, count: 1 });
      tasks.set(task, runs);
    }
  }
  return [...tasks.values()];
}
