// The commands that talk to a coordinator. Their code is loaded only when they run.
import type { Command } from 'commander';
import type { CohortSubmission, ConnectionOptions, NewTrigger } from '@locusmesh/client';
import { badInput } from '@locusmesh/errors';
import { addConnectionOptions, addExample, addThreadsOption, wholeNumber } from '../common-options';

function addClientCommand(parent: Command, usage: string, description: string, args: string): Command {
  const command = addThreadsOption(addConnectionOptions(parent.command(usage), { isRequired: true }));
  return addExample(command.description(description), `${args} --server 127.0.0.1:50051`);
}

const addTraitOption = (command: Command): Command =>
  command.option('--trait <TRAIT>', 'The trait, as `submit` takes it.');

function traitOf(argument: string | undefined, { trait }: { trait?: string }): string {
  if ((argument === undefined) !== (trait === undefined)) return argument ?? (trait as string);
  throw badInput('MISSING_OPTION', 'Name the trait, once.');
}

function addRuns(program: Command): void {
  const runs = program.command('runs').description("List, follow, cancel and fetch a server's runs.");
  const add = (usage: string, description: string, args: string): Command =>
    addClientCommand(runs, usage, description, `runs ${args}`);
  const load = (): Promise<typeof import('./runs')> => import('./runs');
  const id = '3f9c2d71a0b84e65c1d2';
  add('list', 'List your runs, newest first.', 'list')
    .option('--limit <N>', 'The most runs to list.', wholeNumber('--limit'), 50)
    .action(async (options: ConnectionOptions & { limit: number }) => (await load()).listRuns(options));
  for (const [verb, description] of [
    ['show', 'Show a run as JSON: its state, and its results or why it failed.'],
    ['watch', 'Follow a run to its end. Ctrl-C leaves it running.'],
    ['cancel', 'Stop a run and its tasks.'],
  ] as const) {
    add(`${verb} <ID>`, description, `${verb} ${id}`).action(async (run: string, options: ConnectionOptions) =>
      (await load())[`${verb}Run`](run, options),
    );
  }
  add('fetch <ID>', "Wait for a run's end, and save its outputs.", `fetch ${id} --out results`)
    .requiredOption('--out <DIR>', 'The folder for the outputs.')
    .action(async (run: string, options: ConnectionOptions & { out: string }) => (await load()).fetchRun(run, options));
}

function addTriggers(program: Command): void {
  const triggers = program
    .command('triggers')
    .description('Have a study run whenever enough cohorts have handed in a trait.');
  const load = (): Promise<typeof import('./triggers')> => import('./triggers');
  const add = addClientCommand(
    triggers,
    'add [TRAIT]',
    'Upload a study, and wait for the cohorts.',
    'triggers add ldl --cohorts ukb,finngen,bbj --quorum 2 --study study.yaml',
  );
  addTraitOption(add)
    .requiredOption(
      '--cohorts <NAME,...>',
      'The cohorts to expect, in the order in which they are pooled.',
      (text, names: string[] = []) => [...names, ...text.split(',').map((name) => name.trim())],
    )
    .option('--quorum <N>', 'How many must be in before the first run. (default: all)', wholeNumber('--quorum'))
    .requiredOption(
      '--study <FILE>',
      'A study file. The pooled cohorts take the place of its GWAS, which it need not name.',
    )
    .option('--method <METHOD>', 'As in `ingest meta`.')
    .option('--min-cohorts <N>', 'As in `ingest meta`.', wholeNumber('--min-cohorts'))
    .option('--harmonise', "Restate each cohort for the study's panel before pooling.")
    .option('--replace', "Take the place of this trait's trigger, and keep its submissions.")
    .action(async (trait: string | undefined, options: NewTrigger & ConnectionOptions) =>
      (await load()).addTrigger({ ...options, trait: traitOf(trait, options) }),
    );
  addClientCommand(triggers, 'list', 'List your triggers, with their cohorts and latest runs.', 'triggers list')
    .option('--json', 'Give every receipt and run, as JSON.')
    .action(async (options: ConnectionOptions & { json?: boolean }) => (await load()).listTriggers(options));
  addTraitOption(
    addClientCommand(
      triggers,
      'remove [TRAIT]',
      'Forget a trigger and its submissions. Its runs stay.',
      'triggers remove ldl',
    ),
  ).action(async (trait: string | undefined, options: ConnectionOptions & { trait?: string }) =>
    (await load()).removeTrigger(traitOf(trait, options), options),
  );
}

function addSubmit(program: Command): void {
  addClientCommand(
    program,
    'submit',
    "Hand in a cohort's results for a trait, and have them checked.",
    'submit --trait ldl --cohort ukb --gwas ukb.tsv.gz',
  )
    .requiredOption('--trait <TRAIT>', 'The trait of a trigger.')
    .option('--cohort <NAME>', 'The cohort. Its own token need not say.')
    .requiredOption('--gwas <FILE>', 'Its summary statistics, in any format that `ingest sumstats` detects.')
    .option('--request-id <ID>', 'Submitting again under the same id gives the first answer.')
    .option('--json', 'Give the receipt as JSON.')
    .action(async (options: CohortSubmission & ConnectionOptions) => (await import('./triggers')).submit(options));
}

export function addClientCommands(program: Command): void {
  addRuns(program);
  addTriggers(program);
  addSubmit(program);
}
