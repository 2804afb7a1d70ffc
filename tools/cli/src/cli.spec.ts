import { methodShapes } from '@locusmesh/contracts';
import { locusmesh, succeed, tempFolder } from '@locusmesh/testing';
import { flagsOf } from './flags';
import { standardiseArguments } from './spelling';
import { Terminal } from './terminal';

const folder = tempFolder();
const susieRss = methodShapes.find(({ command }) => command === 'finemap susie-rss');

it('derives help, with defaults and an example, from the declaration', () => {
  const { stdout } = succeed(folder, 'finemap susie-rss --help');
  expect(stdout.replace(/\s+/g, ' ')).toMatch(
    /--coverage <X> The probability .*? default: 0.95\).*Example: locusmesh finemap susie-rss/,
  );
});

it.each(methodShapes.filter(({ internal }) => !internal))(
  'gives $command an example, and each flag help and one meaning',
  (method) => {
    const flags = flagsOf(method);
    const spellings = flags.flatMap((flag) => flag.spellings);
    expect(flags.filter(({ field }) => !field.help).map(({ field }) => field.name)).toEqual([]);
    expect(spellings.filter((spelling, i) => spellings.indexOf(spelling) !== i)).toEqual([]);
    expect(method.example).toMatch(/--/);
  },
);

it.each([
  ['--max_iter=5 --L 3', '--max-iter 5 --L 3'],
  ['--check_prior False --standardize', '--no-check-prior --standardize'],
  ['--nocheck_prior --no-standardize=false', '--no-check-prior --standardize'],
])('takes %s as other tools spell it', (typed, standard) => {
  expect(standardiseArguments(typed.split(' '), susieRss, flagsOf(susieRss), []).join(' ')).toBe(standard);
});

it.each([
  ['finemap susie-rss --coverge 1', 'unknown option --coverge. Did you mean --coverage?'],
  ['finemap susie-rss --ld a --L 2.5 --out o', '--L must be a whole number, not 2.5.'],
  ['finemap susie-rss --ld a --estimate-prior-method x --out o', 'must be one of optim, EM, simple, not "x".'],
  ['finemap susie-rss --ld a --z b --out o', 'there is no such file.'],
  ['finemap susie-rss --ld a', 'Say where the results go, with --out.'],
  ['simulate study --threads 0', '--threads must be a whole number of at least 1'],
  ['finemap susie-rss --populations EUR', '--populations. `locusmesh finemap susie-rss --help` lists them all.'],
  ['susie_rss --z z.tsv', 'Did you mean finemap susie-rss?'],
  ['finemup', 'Did you mean finemap?'],
])('refuses %s', (args, sentence) => {
  expect(locusmesh(folder, args)).toMatchObject({ status: 2, stderr: expect.stringContaining(sentence) });
});

it('says which back end is in use', () => {
  expect(succeed(folder, 'doctor', { LOCUSMESH_BLAS: 'off' }).stdout).toMatch(
    /WebAssembly SIMD \(LOCUSMESH_BLAS turns OpenBLAS off/,
  );
});

describe('progress', () => {
  function show(isTTY, steps) {
    let [time, written] = [0, ''];
    const terminal = new Terminal({ isTTY, columns: 80, write: (text) => (written += text) }, () => time);
    for (const [at, done] of steps) {
      time = at;
      terminal.show({ kind: 'progress', progress: { stage: 'Fitting', done, total: 100 } });
    }
    terminal.show({ kind: 'warning', text: 'odd\x1b[2J' });
    return written;
  }

  it('is a bar with the time left on a terminal', () => {
    expect(
      show(true, [
        [0, 0],
        [2000, 25],
      ]),
    ).toMatch(/\rFitting █{6}░{18} 25%, 6 s left.*warning: odd\uFFFD\[2J\n$/s);
  });

  it('is a plain line now and then in a log', () => {
    expect(
      show(false, [
        [0, 0],
        [2000, 25],
        [3000, 30],
        [20_000, 50],
      ]).split('\n', 2),
    ).toEqual(['Fitting 25%, 6 s left', 'Fitting 50%, 20 s left']);
  });
});
