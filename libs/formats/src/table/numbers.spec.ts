import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { tempFolder } from '@locusmesh/testing';
import { parseDecimal } from './numbers';
import { quickScanner } from './quick-scanner';
import { Row, WHITESPACE } from './row';
import { TableWriter } from './table-writer';

const parse = (text) => parseDecimal(Buffer.from(`${text}9`), 0, text.length);
function parseQuickly(text) {
  quickScanner().take(Buffer.from(`${text}9.\n`));
  return quickScanner().number(0, text.length);
}
function written(values, write) {
  const path = join(tempFolder(), 'cells.tsv');
  const writer = new TableWriter(path, []);
  for (const value of values) write(writer, value).endRow();
  writer.close();
  return readFileSync(path, 'utf8').split('\n').slice(0, -1);
}
const doubles = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.tuple(fc.integer(), fc.integer({ min: -20, max: 6 })).map(([digits, power]) => digits * 10 ** power),
  fc.integer({ min: -300, max: 20 }).map((power) => Number(`1e${power}`)),
);
const textsOf = (characters, maxLength) => fc.string({ unit: fc.constantFrom(...characters), maxLength, size: 'max' });

it('parses to the very double that the engine does', () => {
  const agrees = fc.property(doubles, fc.integer({ min: 1, max: 20 }), (value, digits) => {
    const text = value.toPrecision(digits);
    expect(parse(text)).toBe(Number(text));
    expect([Number(text), NaN]).toContainEqual(parseQuickly(text));
  });
  fc.assert(agrees, { seed: 1, numRuns: 3000 });
  const others = ['', '-', '.', '1e', '1e+', '1.2.3', 'e5', '0x10', '1 2', '1e-x', '--1'];
  expect([...others.map(parse), ...others.map(parseQuickly)]).toEqual(Array(2 * others.length).fill(NaN));
});

it('parses the common forms with the kernel, and never to another value', () => {
  const common = ['0', '-12', '.5', '5.', '-0.000123456789012345', '1.5E-7', '2e+05', '1234567890123456'];
  expect(common.map(parseQuickly)).toEqual(common.map(Number));
  for (const text of fc.sample(textsOf('000001234567899.e-+', 24), { seed: 3, numRuns: 20_000 })) {
    if (!Number.isNaN(parseQuickly(text))) expect(parseQuickly(text)).toBe(parse(text));
  }
});

it('splits a line alike with the kernel and without', () => {
  const agrees = fc.property(
    textsOf('aaaaaaaaaaaaaaaa1.,,,\t\t "', 150),
    fc.constantFrom(9, 44, WHITESPACE),
    (line, separator) => {
      const [quick, careful] = [new Row('', separator), new Row('', separator)];
      const block = Buffer.from(`${line}\r\n`);
      quickScanner().take(block);
      expect(quick.split(block, 0, true)).toBe(careful.split(Buffer.from(block), 0, true));
      expect(quick.texts()).toEqual(careful.texts());
    },
  );
  fc.assert(agrees, {
    seed: 4,
    numRuns: 3000,
    examples: [
      ['a,,'.repeat(70), 44],
      ['ab\tc '.repeat(40) + 'd', WHITESPACE],
    ],
  });
});

it.each([3, 7, 10, 12, 17])('writes numbers to %i digits', (digits) => {
  const values = fc.sample(doubles, { seed: digits, numRuns: 3000 }).filter((value) => Math.abs(value) < 1e308);
  const texts = written(values, (writer, value) => writer.number(value, digits));
  const slack = digits === 17 ? 0 : 0.501 * 10 ** (1 - digits);
  expect(values.filter((value, i) => !(Math.abs(Number(texts[i]) - value) <= slack * Math.abs(value)))).toEqual([]);
});

it('spells numbers plainly', () => {
  const values = [0, -12, 127095000, 0.5, 0.99999999999, -0.00012, 1.5e-7, 1e-120, 1234.5678, NaN, -Infinity];
  expect(written(values, (writer, value) => writer.number(value, 7))).toEqual(
    '0 -12 127095000 0.5 1 -0.00012 1.5e-07 1e-120 1234.568 NA -Inf'.split(' '),
  );
  expect(written([0, 1e-9, 0.000012346, 0.25, 0.999999996], (writer, share) => writer.fixed(share, 8))).toEqual(
    '0.00000000 0.00000000 0.00001235 0.25000000 1.00000000'.split(' '),
  );
});

it('writes cells that are longer than its buffer', () => {
  const cells = ['a', 'b'.repeat(300_000), 'é'.repeat(100_000), 'c'];
  expect(written(cells, (writer, cell) => writer.text(cell))).toEqual(cells);
  const copy = (writer, cell) => writer.copy(Buffer.from(cell), 0, Buffer.byteLength(cell));
  expect(written(cells, copy)).toEqual(cells);
});
