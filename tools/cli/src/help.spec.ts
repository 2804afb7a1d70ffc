import { execFileSync } from 'node:child_process';
import { succeed, writeFiles } from '@locusmesh/testing';
import { outlineOf } from './outline';
import { buildProgram } from './program';

const NO_WORKER = new URL('file:///unused');

async function helpOf(name) {
  const words = name.split(' ').filter(Boolean);
  const [program] = await buildProgram(words, NO_WORKER);
  const command = words.reduce((parent, word) => parent.commands.find((child) => child.name() === word), program);
  let help = '';
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  return help;
}

it('gives every help an example of that command, whose flags it has', async () => {
  const commands = outlineOf((await buildProgram([], NO_WORKER))[0]);
  expect(commands.length).toBeGreaterThan(50);
  for (const { name, words, flags } of commands) {
    const example = /\nExample:\n {2}locusmesh (.*)/.exec(await helpOf(name))?.[1];
    expect(`${name}: ${example}`).toContain(`${name}: ${name}`);
    const known = flags.flatMap(({ spellings }) => spellings);
    if (!words.length) expect(known).toEqual(expect.arrayContaining(example.match(/(?<= )--[\w-]+/g) ?? []));
  }
});

it.each([
  ['fi', 'finemap'],
  ['finemap susie-', 'susie-ss susie-rss'],
  ['finemap susie-rss --z z.tsv --ld', '--ld --ld-panel'],
  ['finemap susie-rss --no-st', '--no-standardize'],
  ['ld matrix --format n', 'npy'],
  ['serve finemap t', 'twas'],
  ['serve --store t', ''],
  ['runs fetch 1 --o', '--out'],
])('completes "%s" in bash', (typed, offered) => {
  const folder = writeFiles({ script: succeed('.', 'completion bash').stdout });
  const press = `COMP_WORDS=(locusmesh ${typed}); COMP_CWORD=${typed.split(' ').length}; _locusmesh; echo "\${COMPREPLY[*]}"`;
  expect(execFileSync('bash', ['-c', `source ./script; ${press}`], { cwd: folder, encoding: 'utf8' }).trim()).toBe(
    offered,
  );
});
