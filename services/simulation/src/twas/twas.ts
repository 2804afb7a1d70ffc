import type { TwasScenario } from '@locusmesh/contracts';
import type { Handler } from '@locusmesh/runtime';
import { alignPanels } from './panels';
import { readParams } from './params';
import { checkScenario } from './replicates';
import { runSingle } from './single';

export const handler: Handler<'simulate twas'> = {
  async run(given, context) {
    const request = { ...given, seed: given.seed ?? given.idx };
    const { params, scenario, externalModule } = request;
    const panels = await alignPanels(request.panels);
    const nVariants = panels.gwas.variants.count;
    const check = (checked: TwasScenario): void => checkScenario(checked, request, panels);
    if (params === undefined) check(scenario);
    const scenarios =
      params === undefined ? [{ id: `${request.idx}`, scenario }] : await readParams(params, check, context);
    if (externalModule !== undefined && !scenarios.some((named) => named.scenario.linearModel === 'external')) {
      context.warn('--external-module is not used without --linear-model external.');
    }

    if (params === undefined && request.replicates === undefined) {
      return { nVariants, result: await runSingle(request, panels, context), power: [] };
    }
    const { runBatch } = await import('./batch');
    return { nVariants, power: await runBatch(request, scenarios, nVariants, context) };
  },
};
