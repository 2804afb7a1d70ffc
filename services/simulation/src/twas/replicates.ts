import type { TwasReplicate, TwasReplicatesRequest, TwasScenario } from '@locusmesh/contracts';
import { badInput } from '@locusmesh/errors';
import { Random, sum } from '@locusmesh/math';
import type { Context, Handler } from '@locusmesh/runtime';
import {
  type SimulatedTwas,
  type TwasLocus,
  checkDesign,
  ldScores,
  requireRoom,
  simulateReplicate,
  simulateWithExternalModel,
} from '@locusmesh/simulation/twas';
import { type AlignedPanels, alignPanels, readLocus } from './panels';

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
      externalModule === undefined || design.linearModel !== 'external'
        ? undefined
        : (await import('./external-model')).externalModel(externalModule, { ...panels, ...design, seed }, context);
    const random = new Random(seed, 'twas', scenarioIndex, replicate);
    const simulated = external
      ? await simulateWithExternalModel(locus, design, random, external)
      : simulateReplicate(locus, design, random);
    return { ...simulated, row: { ...simulated.outcome, meanLdScore, ...readClock() } };
  };
}

/** Refuses a scenario that cannot be simulated on these panels. */
export function checkScenario(scenario: TwasScenario, setting: Setting, panels: AlignedPanels): void {
  const [design, variants] = [{ ...scenario, ...setting.gwas }, panels.gwas.variants.count];
  checkDesign(design, variants);
  requireRoom(design, variants, 2 + (panels.eqtl === panels.gwas ? 0 : 2) + (panels.test === panels.gwas ? 0 : 1));
  if (design.linearModel === 'external' && setting.externalModule === undefined) {
    throw badInput('MISSING_OPTION', '--linear-model external needs --external-module.');
  }
}

export const handler: Handler<'simulate twas-replicates'> = {
  async run(request, context) {
    const panels = await alignPanels(request.panels);
    for (const { scenario } of request.runs) checkScenario(scenario, request, panels);
    const locus = await readLocus(panels, request.panels.ldRidge);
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
