import fc from 'fast-check';
import { formatNumberInto, formatShareInto, parseDecimal } from './numbers';

const parse = (text) => parseDecimal(Buffer.from(`${text}9`), 0, text.length);
const format = (value, digits) => {
  const bytes = Buffer.alloc(40);
  return bytes.toString('latin1', 0, formatNumberInto(value, digits, bytes, 0));
};
const doubles = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.tuple(fc.integer(), fc.integer({ min: -20, max: 6 })).map(([digits, power]) => digits * 10 ** power),
);

it('parses to the very double that the engine does', () => {
  const agrees = fc.property(doubles, fc.integer({ min: 1, max: 20 }), (value, digits) => {
    const text = value.toPrecision(digits);
    expect(parse(text)).toBe(Number(text));
  });
  fc.assert(agrees, { seed: 1, numRuns: 3000 });
  expect(['', '-', '.', '1e', '1e+', '1.2.3', 'e5', '0x10', '1 2'].map(parse)).toEqual(Array(9).fill(NaN));
});

it('writes numbers to the digits asked for', () => {
  const isNear = fc.property(doubles, fc.constantFrom(3, 7, 10, 12, 17), (value, digits) => {
    fc.pre(Math.abs(value) < 1e308);
    const slack = digits === 17 ? 0 : 0.501 * 10 ** (1 - digits) * Math.abs(value);
    expect(Math.abs(Number(format(value, digits)) - value)).toBeLessThanOrEqual(slack);
  });
  fc.assert(isNear, { seed: 2, numRuns: 5000 });
  expect(
    [0, -12, 127095000, 0.5, 0.99999999999, -0.00012, 1.5e-7, 1e-120, 1234.5678, NaN, -Infinity].map((x) =>
      format(x, 7),
    ),
  ).toEqual(['0', '-12', '127095000', '0.5', '1', '-0.00012', '1.5e-07', '1e-120', '1234.568', 'NA', '-Inf']);
});

it('writes shares with a fixed count of decimals', () => {
  const bytes = Buffer.alloc(40);
  const written = [0, 1e-9, 0.000012346, 0.25, 0.999999996].map((share) =>
    bytes.toString('latin1', 0, formatShareInto(share, 8, bytes, 0)),
  );
  expect(written).toEqual(['0.00000000', '0.00000000', '0.00001235', '0.25000000', '1.00000000']);
});
