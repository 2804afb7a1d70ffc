import { writeFileSync } from 'node:fs';
import { writeRows } from '@locusmesh/formats';
import { intervalPlot, reliabilityPlot } from '@locusmesh/report/simulation';
import type { Context, Handler } from '@locusmesh/runtime';
import { type Measure, isBin, poolTallies } from '@locusmesh/simulation/calibration';

const REPLICATES_PER_TASK = 2;
const COLUMNS = ['method', 'measure', 'nominal', 'observed', 'lower', 'upper', 'n'] as const;

const fullName = ({ measure, ld }: Measure): string => (ld ? `${measure}_${ld}` : measure);
const inWords = (name: string): string => name.replaceAll('_', ' ');

function plotReliability(bins: Measure[], context: Context): void {
  for (const method of new Set(bins.map((bin) => bin.method))) {
    const own = bins.filter((bin) => bin.method === method);
    const curves = [...new Set(own.map(({ ld }) => ld))].map((ld) => ({
      name: inWords(ld),
      points: own.filter((bin) => bin.ld === ld),
    }));
    const labels = own[0].measure.startsWith('pip')
      ? { x: 'Mean PIP', y: 'Share that are causal' }
      : { x: 'Mean lfsr', y: 'Share of false signs' };
    writeFileSync(context.output(`reliability-${method}.svg`), reliabilityPlot(method, labels, curves));
  }
}

function presentLevels(measures: Measure[], context: Context): void {
  const rows = measures.map((row) => ({
    ...row,
    name: `${row.method}: ${inWords(row.measure)}${row.ld && `, ${inWords(row.ld)}`}`,
    share: row.observed,
    reference: row.nominal,
  }));
  const axis = 'Share, with its 95% interval; the tick is the nominal level';
  writeFileSync(context.output('calibration.svg'), intervalPlot('Calibration', axis, rows));
  for (const { name, nominal, observed, lower, upper } of rows.filter((row) => !Number.isNaN(row.nominal))) {
    const [claim, share, least, most] = [nominal, observed, lower, upper].map((value) => Number(value.toPrecision(3)));
    context.headline(`${name}: ${share} (${least} to ${most}), nominally ${claim}`);
  }
}

export const handler: Handler<'simulate calibration'> = {
  async run({ replicates, design }, context) {
    const firsts = Array.from(
      { length: Math.ceil(replicates / REPLICATES_PER_TASK) },
      (_, i) => i * REPLICATES_PER_TASK,
    );
    const done = await context.map('Calibrating', firsts, (first) => {
      const count = Math.min(REPLICATES_PER_TASK, replicates - first);
      return context.run('simulate calibration-replicates', { design, first, count });
    });
    const pooled = poolTallies(done.flatMap(({ response }) => response.tallies));
    const measures = pooled.map((row) => {
      const { method, nominal, observed, lower, upper, n } = row;
      return { method, measure: fullName(row), nominal, observed, lower, upper, n };
    });
    const rows = measures.map((row) => COLUMNS.map((column) => row[column]));
    writeRows(context.output('calibration.tsv'), COLUMNS, rows, { digits: 4 });
    plotReliability(
      pooled.filter(({ measure }) => isBin(measure)),
      context,
    );
    presentLevels(
      pooled.filter(({ measure, observed }) => !isBin(measure) && (measure !== 'refused' || observed > 0)),
      context,
    );
    return { measures };
  },
};
