import { writeFileSync } from 'node:fs';
import type { SimulateTwasRequest, TwasPower } from '@locusmesh/contracts';
import { badInput, formatCount } from '@locusmesh/errors';
import type { Cell } from '@locusmesh/formats';
import { intervalPlot } from '@locusmesh/report/simulation';
import type { Context } from '@locusmesh/runtime';
import { summarisePower } from '@locusmesh/simulation/twas';
import type { NamedScenario } from './params';
import { planTasks } from './plan';
import type { Setting } from './replicates';
import { powerRow, summaryRow, tableName, writeNamedRows } from './tables';

type Request = SimulateTwasRequest & Setting;

const MOST_REPLICATES = 1_000_000;
const MOST_HEADLINES = 10;

function describe({ id, scenario }: NamedScenario): string {
  const { ngwas, nqtl, ncausal, eqtlH2, h2ge, linearModel } = scenario;
  return `${id}: ngwas ${ngwas}, nqtl ${nqtl}, ncausal ${ncausal}, h2g ${eqtlH2}, h2ge ${h2ge}, ${linearModel}`;
}

function present(power: TwasPower[], scenarios: NamedScenario[], significance: number, context: Context): void {
  const rows = power.map(({ power: share, lower, upper }, i) => ({
    name: describe(scenarios[i]),
    share,
    lower,
    upper,
    reference: significance,
  }));
  const plot = intervalPlot(
    `Power at p < ${significance}`,
    'Power, with its 95% interval; the tick is the level',
    rows,
  );
  writeFileSync(context.output('sim.power.svg'), plot);
  for (const { name, share, lower, upper } of rows.length <= MOST_HEADLINES ? rows : []) {
    context.headline(`${name}: power ${share.toFixed(3)} (${lower.toFixed(3)} to ${upper.toFixed(3)})`);
  }
}

/** Simulates every scenario's replicates as further tasks, and writes them, the power table and its plot. */
export async function runBatch(
  request: Request,
  scenarios: NamedScenario[],
  variants: number,
  context: Context,
): Promise<TwasPower[]> {
  const { panels, gwas, seed, externalModule, replicates = 1, significance, compress } = request;
  if (replicates * scenarios.length > MOST_REPLICATES) {
    const sizes = `${formatCount(replicates * scenarios.length)}, and the limit is ${formatCount(MOST_REPLICATES)}`;
    throw badInput('PROBLEM_TOO_LARGE', `--replicates times the rows of --params is ${sizes}.`);
  }
  const done = await context.map(
    'Simulating',
    planTasks(
      scenarios.map(({ scenario }) => scenario),
      replicates,
      gwas,
      variants,
    ),
    (runs) => context.run('simulate twas-replicates', { panels, gwas, seed, externalModule, runs }),
  );
  const all = done.flatMap(({ response }) => response.replicates);
  const results = scenarios.map(({ id, scenario }, i) => {
    const own = all.slice(i * replicates, (i + 1) * replicates);
    return { id, design: { ...scenario, ...gwas }, own, summary: summarisePower(own, significance) };
  });

  function* replicateRows(): Generator<Record<string, Cell>> {
    for (const { id, design, own } of results) {
      for (const [i, row] of own.entries()) {
        yield {
          id,
          replicate: i + 1,
          ...summaryRow(design, variants, row),
          'n.causal': row.nCausal,
          'n.nonzero': row.nNonzero,
        };
      }
    }
  }
  writeNamedRows(context.output(tableName('replicates', compress)), replicateRows());
  const powerRows = results.map(({ id, design, summary }) => ({ id, ...powerRow(design, summary) }));
  writeNamedRows(context.output(tableName('power', compress)), powerRows);
  const power = results.map(({ id, summary: { power, lower, upper } }) => ({ id, replicates, power, lower, upper }));
  present(power, scenarios, significance, context);
  return power;
}
