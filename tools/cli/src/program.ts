import { Command } from 'commander';
import { type MethodShape, VERSION, methodShapes, serviceShapes } from '@locusmesh/contracts';
import { addOperations } from './operations/commands';

const firstSentence = (text: string): string => text.replace(/(?<=\.) [A-Z].*/, '');

function groupHelp(word: string, members: MethodShape[]): string {
  const service = serviceShapes.find(({ name }) => name === members[0].service);
  const names = members.map(({ command }) => command.slice(word.length + 1)).join(', ');
  return `${firstSentence(service?.help ?? '')} (${names})`;
}

async function addMethods(program: Command, args: string[], workerScript: URL): Promise<string[]> {
  const methods = methodShapes.filter(({ internal }) => !internal);
  let standardArgs = args;
  for (const method of methods) {
    const words = method.command.split(' ');
    let parent = program;
    if (words.length > 1) {
      const members = methods.filter(({ command }) => command.startsWith(`${words[0]} `));
      parent =
        program.commands.find((group) => group.name() === words[0]) ??
        program.command(words[0]).description(groupHelp(words[0], members));
    }
    const command = parent.command(words[words.length - 1]).summary(firstSentence(method.help));
    // Only the method that was asked for gets its flags, which keeps the start quick.
    const asked = args.filter((arg) => arg !== 'help');
    if (!words.every((word, i) => asked[i] === word)) continue;
    const { configureMethodCommand } = await import('./method-command');
    const standardise = configureMethodCommand(command, method, workerScript);
    standardArgs = [...args.slice(0, words.length), ...standardise(args.slice(words.length))];
  }
  return standardArgs;
}

export async function runProgram(args: string[], workerScript: URL): Promise<void> {
  const program = new Command('locusmesh')
    .description('From GWAS and QTL summary statistics to causal variants and genes.')
    .version(VERSION, '--version')
    .enablePositionalOptions()
    .exitOverride()
    .addHelpText(
      'after',
      '\nExample:\n  locusmesh simulate study --out demo && locusmesh run demo/study.yaml --out demo/results',
    );
  const standardArgs = await addMethods(program, args, workerScript);
  addOperations(program, workerScript);
  await program.parseAsync(standardArgs, { from: 'user' });
}
