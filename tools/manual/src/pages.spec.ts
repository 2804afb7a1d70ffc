// What the manual's prose names must exist.
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { outlineOf } from '@locusmesh/cli/outline';
import { buildProgram } from '@locusmesh/cli/program';
import { methodShapes } from '@locusmesh/contracts';
import { anchorsOf, commandsOf, parsePage, readPages, relativeLinksOf, spansOf } from './pages';

const pages = readPages();
const pageAt = (path) => pages.find((page) => page.path === path);
const rowsOf = (text) => text.match(/^\|.*/gm).map((row) => row.split('|').slice(1, -1));
const flagsIn = (text) => text.match(/(?<![\w-])--[a-z][\w-]*/gi) ?? [];
const [, ...tools] = pageAt('docs/coming-from.md').prose.split(/^## /m);

let commands;
beforeAll(async () => {
  commands = outlineOf((await buildProgram([], new URL('file:///unused')))[0]).filter(({ name }) => name);
});

/** The command that a span of code begins with, if any. */
function commandOf(span) {
  const words = `${span.replace(/^locusmesh /, '')} `;
  return commands.findLast(({ name }) => words.startsWith(`${name} `));
}

function unknownFlags(text, owners) {
  const known = owners.flatMap(({ flags }) => flags.flatMap(({ spellings }) => spellings));
  return flagsIn(text).filter((flag) => flag !== '--help' && !known.includes(flag));
}

it('finds fenced and indented commands, joins their lines and drops their comments', () => {
  const { blocks } = parsePage('', '# A\n\n    a --b \\\n      c  # d\n\n1. e\n   f\n\n```sh\n# g\nh\n```\n');
  expect(blocks.flatMap(({ text }) => commandsOf(text))).toEqual(['a --b c', 'h']);
});

it('links only to files and headings that exist', () => {
  const isSound = (from, link) => {
    const [file, anchor] = link.split('#');
    const path = file ? join(dirname(from), file) : from;
    return existsSync(path) && (anchor === undefined || anchorsOf(pageAt(path)).includes(anchor));
  };
  const links = pages.flatMap((page) => relativeLinksOf(page).map((link) => [page.path, link]));
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(([from, link]) => !isSound(from, link))).toEqual([]);
});

it('lists every guide in the README', () => {
  const guides = pages.map(({ path }) => path).filter((path) => dirname(path) === 'docs');
  expect(relativeLinksOf(pageAt('README.md'))).toEqual(expect.arrayContaining(guides));
});

it.each(methodShapes.filter(({ internal }) => !internal).map(({ command }) => command))(
  'has a page with an example of %s, in the index of methods',
  (command) => {
    const [cell] = rowsOf(pageAt('docs/methods/README.md').prose).find(([, names]) => spansOf(names).includes(command));
    const { blocks } = pageAt(join('docs/methods', relativeLinksOf({ prose: cell })[0]));
    expect(blocks.map(({ text }) => text).join('')).toContain(`locusmesh ${command} `);
  },
);

it('gives a command only flags that it has', () => {
  const spans = pages.flatMap(({ prose }) => spansOf(prose)).filter(commandOf);
  expect(spans.length).toBeGreaterThan(100);
  expect(spans.filter((span) => unknownFlags(span, [commandOf(span)]).length)).toEqual([]);
});

describe.each(tools.map((section) => [section.split('\n')[0], section]))('coming from %s', (_, section) => {
  // The first column is the other tool's.
  const ours = (line) => line.replace(/^\|[^|]*/, '');
  const commandsIn = (text) => spansOf(text).map(commandOf).filter(Boolean);

  it("names flags of the row's command, or else of the section's", () => {
    const lines = section.split('\n').map(ours);
    const all = lines.flatMap(commandsIn);
    expect(all).not.toEqual([]);
    const unknown = lines.flatMap((line) => unknownFlags(line, commandsIn(line).length ? commandsIn(line) : all));
    expect(unknown).toEqual([]);
  });
});

it('names functions that the libraries export', () => {
  const tables = tools.flatMap((section) => section.match(/^\|.*`locusmesh\/\w+`.*\n(\|.*\n)+/gm) ?? []);
  expect(tables.length).toBeGreaterThan(5);
  const promised = readFileSync('promises/surface.txt', 'utf8').split('\n');
  const named = tables.map(rowsOf).flatMap(([header, ...rows]) => {
    const library = spansOf(header[2])[0].replace('locusmesh/', '');
    return rows.flatMap((row) => spansOf(row[2])).map((name) => `export ${library} ${name}`);
  });
  expect(named.filter((line) => !promised.includes(line))).toEqual([]);
});

it('quotes messages as the source has them', () => {
  const paths = ['libs', 'services'].flatMap((top) =>
    readdirSync(top, { recursive: true }).map((name) => join(top, name)),
  );
  const sources = paths.filter((path) => /\/src\/.*(?<!\.spec)\.ts$/.test(path) && !path.includes('/generated/'));
  const source = sources.map((path) => readFileSync(path, 'utf8')).join('');
  const quotes = pageAt('docs/mismatch.md').prose.match(/(?<=^\| ")[^"]+/gm);
  expect(quotes.filter((quoted) => !source.includes(quoted))).toEqual([]);
});
