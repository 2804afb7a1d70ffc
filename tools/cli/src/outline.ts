// Every command with its flags, as plain data.
import { Command } from 'commander';
import { type MethodShape, methodShapes } from '@locusmesh/contracts';
import { addConnectionOptions, addThreadsOption } from './common-options';
import { describeOut, flagsOf } from './flags';

export interface FlagOutline {
  /** The main one first. */
  spellings: string[];
  takesValue: boolean;
  choices: readonly string[];
}

export interface CommandOutline {
  /** Its words after `locusmesh`. */
  name: string;
  /** What may follow: commands, or the choices of an argument. */
  words: string[];
  flags: FlagOutline[];
}

function optionsOf(command: Command): FlagOutline[] {
  return command.options.map(({ long = '', required, argChoices = [] }) => ({
    spellings: [long],
    takesValue: required,
    choices: argChoices,
  }));
}

function outlineMethod(method: MethodShape): CommandOutline {
  const all = flagsOf(method);
  const own = all
    .filter(({ field }) => !field.positional)
    .flatMap(({ field, spellings, placeholder }): FlagOutline[] => {
      const flag = { spellings, takesValue: placeholder !== '', choices: field.choices ?? [] };
      return field.defaultValue === true ? [flag, { ...flag, spellings: [`--no-${field.flag}`] }] : [flag];
    });
  const out = { spellings: ['out', ...method.outAliases].map((name) => `--${name}`), takesValue: true, choices: [] };
  const common = optionsOf(addConnectionOptions(addThreadsOption(new Command())));
  return {
    name: method.command,
    words: all.flatMap(({ field }) => (field.positional && field.choices) || []),
    flags: [...own, ...(describeOut(method) ? [out] : []), ...common],
  };
}

/** The command and all below it. A method's flags come from proto/, since the program has only those it was asked for. */
export function outlineOf(command: Command, name = ''): CommandOutline[] {
  const method = methodShapes.find((shape) => shape.command === name);
  if (method) return [outlineMethod(method)];
  const choices = command.registeredArguments.flatMap(({ argChoices = [] }) => argChoices);
  return [
    { name, words: [...command.commands.map((child) => child.name()), ...choices], flags: optionsOf(command) },
    ...command.commands.flatMap((child) => outlineOf(child, `${name} ${child.name()}`.trim())),
  ];
}
