import type { TwasReplicate, TwasReplicatesRequest, TwasScenario } from '@locusmesh/contracts';
import { Random, sum } from '@locusmesh/math';
import type { Context, Handler } from '@locusmesh/runtime';
import { type SimulatedTwas, type TwasLocus, ldScores, simulateTwas } from '@locusmesh/simulation/twas';
import { alignPanels, readLocus } from './panels';

/** What all the replicates of a command share. */
export type Setting = Omit<TwasReplicatesRequest, 'runs'>;

type Simulate = (
  scenario: TwasScenario,
  scenarioIndex: number,
  replicate: number,
) => Promise<SimulatedTwas & { row: TwasReplicate }>;

function startClock(): () => Pick<TwasReplicate, 'realTime' | 'cpuTime'> {
  const [start, usage] = [performance.now(), process.cpuUsage()];
  return () => {
    const realTime = (performance.now() - start) / 1e3;
    const { user, system } = process.cpuUsage(usage);
    // The process's time includes other tasks' threads, and a replicate has only one.
    return { realTime, cpuTime: Math.min(realTime, (user + system) / 1e6) };
  };
}

/** Each replicate has a random stream of its own, so it does not matter which task simulates it. */
export function simulatorOf(locus: TwasLocus, setting: Setting, context: Context): Simulate {
  const { panels, gwas, seed, externalModule } = setting;
  const meanLdScore = sum(ldScores(locus.gwas.ld)) / locus.gwas.ld.rows;
  return async (scenario, scenarioIndex, replicate) => {
    const readClock = startClock();
    const design = { ...scenario, ...gwas };
    const external =
      externalModule === undefined
        ? undefined
        : (await import('./external-model')).externalModel(externalModule, { ...panels, ...design, seed }, context);
    const simulated = await simulateTwas(locus, design, new Random(seed, 'twas', scenarioIndex, replicate), external);
    return { ...simulated, row: { ...simulated.outcome, meanLdScore, ...readClock() } };
  };
}

export const handler: Handler<'simulate twas-replicates'> = {
  async run(request, context) {
    const locus = await readLocus(await alignPanels(request.panels), request.panels.ldRidge);
    const simulate = simulatorOf(locus, request, context);
    const replicates: TwasReplicate[] = [];
    for (const { scenario, scenarioIndex, first, count } of request.runs) {
      for (let replicate = first; replicate < first + count; replicate++) {
        replicates.push((await simulate(scenario, scenarioIndex, replicate)).row);
      }
    }
    return { replicates };
  },
};
