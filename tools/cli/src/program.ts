import { Argument, Command } from 'commander';
import { type MethodShape, VERSION, methodShapes, serviceShapes } from '@locusmesh/contracts';
import { badInput, quote } from '@locusmesh/errors';
import { addExample, addGroupExamples } from './common-options';
import { addOperations } from './operations/commands';

const firstSentence = (text: string): string => text.replace(/(?<=\.) [A-Z].*/, '');

/** The groups that are only a part of their service. */
const PARTS: Record<string, string | undefined> = { ld: 'Works out LD from genotypes.' };

function groupHelp(word: string, members: MethodShape[]): string {
  const service = serviceShapes.find(({ name }) => name === members[0].service);
  const names = members.map(({ command }) => command.slice(word.length + 1)).join(', ');
  return `${PARTS[word] ?? firstSentence(service?.help ?? '')} (${names})`;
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
    addExample(command, `${method.command} ${method.example}`);
    // Only the method that was asked for gets its flags, which keeps the start quick.
    const asked = args.filter((arg) => arg !== 'help');
    if (!words.every((word, i) => asked[i] === word)) continue;
    const { configureMethodCommand } = await import('./method-command');
    const standardise = configureMethodCommand(command, method, workerScript);
    standardArgs = [...args.slice(0, words.length), ...standardise(args.slice(words.length))];
  }
  return standardArgs;
}

function addEditorAids(program: Command): void {
  const completion = program
    .command('completion')
    .description('Print a script that completes commands, flags and their choices in a shell.')
    .addArgument(new Argument('<SHELL>', 'The shell.').choices(['bash', 'zsh', 'fish']))
    .action(async (shell: 'bash' | 'zsh' | 'fish') => {
      const [{ outlineOf }, { completionScripts }] = [await import('./outline'), await import('./completion')];
      console.log(completionScripts[shell](outlineOf(program)));
    });
  addExample(completion, 'completion bash > locusmesh.bash');
  const schema = program
    .command('schema')
    .description('Print the JSON Schema of study files, with which an editor checks and completes them.')
    .action(async () => {
      const { studySchema } = await import('@locusmesh/coordinator-service/schema');
      console.log(JSON.stringify(studySchema(), undefined, 2));
    });
  addExample(schema, 'schema > study.schema.json');
}

/** People know a method by its own name, and leave out its group. */
function refuseBareMethod(program: Command, [word = '']: string[]): void {
  if (program.commands.some((command) => command.name() === word)) return;
  const name = word.toLowerCase().replaceAll('_', '-');
  const method = methodShapes.find(({ command, internal }) => !internal && command.endsWith(` ${name}`));
  if (method) throw badInput('UNKNOWN_COMMAND', `unknown command ${quote(word)}. Did you mean ${method.command}?`);
}

/** The commands, and the arguments as their parser knows them. */
export async function buildProgram(args: string[], workerScript: URL): Promise<[Command, string[]]> {
  const program = new Command('locusmesh')
    .description('From GWAS and QTL summary statistics to causal variants and genes.')
    .version(VERSION, '--version')
    .enablePositionalOptions()
    .exitOverride();
  addExample(program, 'simulate study --out demo && locusmesh run demo/study.yaml --out demo/results');
  const standardArgs = await addMethods(program, args, workerScript);
  addOperations(program, workerScript);
  addEditorAids(program);
  addGroupExamples(program);
  return [program, standardArgs];
}

export async function runProgram(args: string[], workerScript: URL): Promise<void> {
  const [program, standardArgs] = await buildProgram(args, workerScript);
  refuseBareMethod(program, args);
  await program.parseAsync(standardArgs, { from: 'user' });
}
