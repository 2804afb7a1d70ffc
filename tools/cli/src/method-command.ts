import { type Command, Option } from 'commander';
import type { MethodShape } from '@locusmesh/contracts';
import { badInput } from '@locusmesh/errors';
import { type Destinations, type Plain, resolveRequest, setLeaf } from '@locusmesh/runtime';
import { type CommonOptions, addConnectionOptions, addThreadsOption } from './common-options';
import { type Flag, describeOut, flagsOf } from './flags';
import type { Invocation } from './invocation';
import { standardiseArguments } from './spelling';

function addOption(command: Command, flag: Flag, isVariadic: boolean, given: Map<Flag, unknown>): void {
  const { field, spellings, placeholder, description } = flag;
  if (!placeholder) {
    command.option(spellings[0], description).addOption(new Option(`--no-${field.flag}`).hideHelp());
    command.on(`option:${field.flag}`, () => given.set(flag, true));
    command.on(`option:no-${field.flag}`, () => given.set(flag, false));
    return;
  }
  command.option(`${spellings[0]} <${placeholder}${isVariadic ? '...' : ''}>`, description);
  command.on(`option:${field.flag}`, (value: string) =>
    given.set(flag, field.collection ? [...((given.get(flag) ?? []) as string[]), value] : value),
  );
}

async function toInvocation(
  method: MethodShape,
  flags: Flag[],
  given: Map<Flag, unknown>,
  options: CommonOptions & { out?: string },
): Promise<Invocation> {
  const raw: Plain = {};
  const destinations: Destinations = { folder: describeOut(method) && options.out, named: [] };
  const give = (flag: Flag, value: unknown): void => {
    const { destination } = flag.field;
    if (destination) destinations.named.push({ path: value as string, destination });
    setLeaf(raw, flag, destination ? true : value);
  };
  for (const [flag, value] of given) give(flag, value);
  const hasNoDestination = (): boolean => !destinations.folder && !destinations.named.length;
  const own = flags.filter(({ field }) => field.destination);
  // A path for a side output, such as a log, does not say where the results go.
  const lacksPrefix = own.some((flag) => flag.field.destination?.prefix && !given.has(flag));
  if (own.length && (hasNoDestination() || (!destinations.folder && lacksPrefix))) {
    const { handlers } = await import('@locusmesh/methods');
    const handler = await handlers[method.command as keyof typeof handlers]();
    const paths = handler.defaultDestinations?.(resolveRequest(method.request, raw) as never) ?? {};
    for (const flag of own) if (!given.has(flag) && flag.field.key in paths) give(flag, paths[flag.field.key]);
  }
  const request = resolveRequest(method.request, raw);
  if (hasNoDestination()) {
    const names = new Set([...own.map(({ spellings }) => spellings[0]), '--out']);
    throw badInput('MISSING_OPTION', `Say where the results go, with ${[...names].join(' or ')}.`);
  }
  return { ...options, method, request, destinations };
}

/** Gives a command its method's flags and action. Returns the function that prepares its arguments for parsing. */
export function configureMethodCommand(
  command: Command,
  method: MethodShape,
  workerScript: URL,
): (args: string[]) => string[] {
  const flags = flagsOf(method);
  const positionals = flags.filter(({ field }) => field.positional);
  // A flag that takes several words would swallow a path that follows it.
  const takesPaths = positionals.some(({ field }) => !field.choices);
  const given = new Map<Flag, unknown>();
  for (const flag of flags) {
    const isList = flag.field.collection !== undefined;
    if (flag.field.positional) command.argument(`[${flag.spellings[0]}${isList ? '...' : ''}]`, flag.description);
    else addOption(command, flag, isList && !takesPaths, given);
  }
  const ownOptions = command.options.length;
  const outHelp = describeOut(method);
  if (outHelp) command.option('--out <DIR>', outHelp);
  addConnectionOptions(addThreadsOption(command));
  const common = [...command.options.slice(ownOptions).map((option) => option.long ?? ''), '--help', '-h'];

  command.description(method.help).action(async () => {
    for (const [i, flag] of positionals.entries()) given.set(flag, command.processedArgs[i]);
    const invocation = await toInvocation(method, flags, given, command.opts<CommonOptions>());
    await (await import('./run-method')).runMethod(invocation, workerScript);
  });
  return (args) => standardiseArguments(args, method, flags, common);
}
