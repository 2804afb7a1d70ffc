import type { Random } from '@locusmesh/math';

const TOKENS = [
  ...[
    '\t',
    ' ',
    ',',
    ';',
    '"',
    '""',
    "'",
    '\n',
    '\r',
    '\r\n',
    '#',
    '##',
    ':',
    '/',
    '|',
    '-',
    '.',
    '\0',
    '\ufeff',
    '\u00a0',
  ],
  ...['[', ']', '{', '}', ': ', '- ', '&a ', '*a', '!!binary ', '? ', '---\n', 'null', '__proto__', 'toString'],
  ...['NA', 'Total', 'sep=;\n', '1,234', '1.000', "'=1", 'é'],
];
const NUMBERS = [
  '0',
  '-1',
  '0.5',
  '1e9',
  '1e999',
  '1e-999',
  'NaN',
  'Inf',
  '23000',
  '2147483647',
  '4294967296',
  '[]',
  '{}',
  '',
];
const WORDS = [0, 1, 127, 255, 256, 0xffff, 0x10000, 0xffffff, 0x7fffffff, 0x80000000, 0xfffffffe, 0xffffffff];
const LONGEST_REPEAT = 200_000;

export const oneOf = <Item>(random: Random, items: readonly Item[]): Item => items[random.integer(items.length)];

/** Mostly short, and now and then up to `most`. */
const skewed = (random: Random, most: number): number => Math.ceil(most ** random.uniform());

function spliced(bytes: Buffer, at: number, removed: number, added: Buffer | string = ''): Buffer {
  return Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + removed)]);
}

function replacingMatch(bytes: Buffer, random: Random, pattern: RegExp, make: (found: string[]) => string): Buffer {
  const matches = [...bytes.toString('latin1').matchAll(pattern)];
  if (!matches.length) return bytes;
  const { index, 0: text } = oneOf(random, matches);
  return spliced(bytes, index, text.length, Buffer.from(make(matches.map(([found]) => found)), 'latin1'));
}

function overwriteWord(bytes: Buffer, at: number, random: Random): Buffer {
  const word = Buffer.alloc(4);
  word.writeUInt32LE(oneOf(random, WORDS));
  const piece = word.subarray(0, oneOf(random, [1, 2, 4, 4]));
  return spliced(bytes, at, piece.length, random.uniform() < 0.5 ? piece : piece.reverse());
}

function repeatSpan(bytes: Buffer, at: number, random: Random): Buffer {
  const span = bytes.subarray(at, at + skewed(random, 100));
  const copies = skewed(random, random.uniform() < 0.1 ? LONGEST_REPEAT / Math.max(1, span.length) : 4);
  return spliced(bytes, at, 0, Buffer.alloc(copies * span.length, span.length ? span : 0));
}

type Mutation = (bytes: Buffer, at: number, random: Random) => Buffer;

/** These keep every offset, which a binary format needs if the damage is to be reached. */
const IN_PLACE: Mutation[] = [
  overwriteWord,
  (bytes, at, random) => spliced(bytes, at, 1, Buffer.of(random.integer(256))),
  (bytes, at, random) => spliced(bytes, at, 1, Buffer.of(bytes[at] ^ (1 << random.integer(8)))),
];

const ANY: Mutation[] = [
  ...IN_PLACE,
  repeatSpan,
  (bytes, at) => bytes.subarray(0, at),
  (bytes, at, random) => spliced(bytes, at, skewed(random, 60)),
  (bytes, at, random) => spliced(bytes, at, random.integer(2), oneOf(random, TOKENS)),
  (bytes, _, random) => replacingMatch(bytes, random, /[\w.+-]+/g, () => oneOf(random, NUMBERS)),
  (bytes, _, random) => replacingMatch(bytes, random, /[\w.+-]+/g, (words) => oneOf(random, words)),
  (bytes, _, random) => replacingMatch(bytes, random, /^.*\n/gm, (lines) => oneOf(random, ['', oneOf(random, lines)])),
];

/** A place that is not in the padding of which pages and headers mostly consist. */
function choosePlace(bytes: Buffer, random: Random): number {
  let at = random.integer(bytes.length);
  for (let tries = 0; tries < 20 && bytes.subarray(at, at + 12).every((byte) => byte === 0); tries++)
    at = random.integer(bytes.length);
  return at;
}

/** A copy with one to four faults. */
export function mutate(valid: Buffer, random: Random): Buffer {
  const mutations = valid.includes(0) && random.uniform() < 0.7 ? IN_PLACE : ANY;
  let bytes = valid;
  for (let left = oneOf(random, [1, 1, 2, 4]); left > 0; left--)
    bytes = oneOf(random, mutations)(bytes, choosePlace(bytes, random), random);
  return bytes;
}
