import type {
  CohortReport,
  CohortSubmission,
  ConnectionOptions,
  NewTrigger,
  Receipt,
  TriggerInfo,
} from '@locusmesh/client';
import { LocusmeshError, formatCount, plural } from '@locusmesh/errors';
import type { Outputs } from '@locusmesh/runtime';
import { showing } from '../run-method';
import { watchOptionsOf, withClient } from '../run-remote';
import { printable } from '../terminal';

type Json = { json?: boolean };

const inSnakeCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** With keys as in proto/. */
function printJson(value: unknown): void {
  const rename = (_: string, inner: unknown): unknown => {
    if (inner instanceof LocusmeshError) return inner.toRecord();
    if (typeof inner !== 'object' || inner === null || Array.isArray(inner)) return inner;
    return Object.fromEntries(
      Object.entries(inner).map(([key, member]) => [key === 'error' ? 'failure' : inSnakeCase(key), member]),
    );
  };
  console.log(JSON.stringify(value, rename, 2));
}

const NOTHING_SAID: Outputs = { files: [], warnings: [], notes: [], headlines: [] };

export function addTrigger(trigger: NewTrigger & ConnectionOptions): Promise<void> {
  return withClient(trigger, (client) =>
    showing(async (watcher) => {
      const { trait, cohorts, quorum } = await client.addTrigger(trigger, watchOptionsOf(watcher));
      return {
        ...NOTHING_SAID,
        headlines: [
          `${trait} runs when ${quorum} of its ${plural(cohorts.length, 'cohort')} ${quorum === 1 ? 'is' : 'are'} in.`,
        ],
      };
    }),
  );
}

function rowOf({ trait, cohorts, quorum, submissions, runs }: TriggerInfo): string[] {
  const having = (state: Receipt['state']): string[] =>
    submissions.filter((receipt) => receipt.state === state).map(({ cohort }) => cohort);
  const missing = cohorts.filter((cohort) => !having('accepted').includes(cohort));
  const lists = [having('accepted'), missing, having('checking'), having('refused')].map(
    (names) => names.join() || '-',
  );
  const { id = '-', state = '-' } = runs.at(-1) ?? {};
  return [trait, `${quorum}`, ...lists, `${runs.length}`, id, state];
}

export async function listTriggers(options: ConnectionOptions & Json): Promise<void> {
  const triggers = await withClient(options, (client) => client.listTriggers());
  if (options.json) return printJson(triggers);
  const header = ['trait', 'quorum', 'accepted', 'missing', 'checking', 'refused', 'runs', 'last_run', 'state'];
  console.log([header, ...triggers.map(rowOf)].map((cells) => cells.join('\t')).join('\n'));
}

export async function removeTrigger(trait: string, options: ConnectionOptions): Promise<void> {
  await withClient(options, (client) => client.removeTrigger(trait));
  console.log(`Removed the trigger for ${trait}.`);
}

function describeFrequencies({ frequencies }: CohortReport): string {
  if (!frequencies) return 'not compared: the study has no panel';
  const { nCompared, correlation, nOutliers } = frequencies;
  if (!nCompared) return 'not compared: the file gives none';
  const agreement = correlation === undefined ? 'no spread' : `r = ${correlation.toFixed(3)}`;
  return `${agreement} against the panel over ${plural(nCompared, 'variant')}; ${formatCount(nOutliers)} off by more than 0.2`;
}

function describeReport(report: CohortReport): string[] {
  const { format, nRows, nKept, dropped, nSwapped, nStrandFlipped, lambdaGc } = report;
  const losses = Object.entries(dropped).map(([reason, count]) => `${formatCount(count)} ${reason}`);
  return [
    `  rows         ${formatCount(nRows)}, read as ${format}`,
    `  kept         ${formatCount(nKept)}, of which ${formatCount(nSwapped)} swapped and ${formatCount(nStrandFlipped)} on the other strand`,
    `  dropped      ${losses.join(', ') || 'none'}`,
    `  lambda       ${lambdaGc.toFixed(3)}`,
    `  frequencies  ${describeFrequencies(report)}`,
  ];
}

export async function submit(
  options: CohortSubmission & ConnectionOptions & Json & { requestId?: string },
): Promise<void> {
  let receipt!: Receipt;
  await showing(async (watcher) => {
    const { requestId } = options;
    receipt = await withClient(options, (client) =>
      client.submitCohort(options, { ...watchOptionsOf(watcher), requestId }),
    );
    return { ...NOTHING_SAID, warnings: receipt.report?.warnings ?? [] };
  });
  const { trait, cohort, state, report, error } = receipt;
  if (options.json) printJson(receipt);
  else
    console.log(printable([`${cohort} for ${trait}: ${state}`, ...(report ? describeReport(report) : [])].join('\n')));
  if (error) throw error;
}
