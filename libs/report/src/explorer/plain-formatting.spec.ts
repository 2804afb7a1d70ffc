import fc from 'fast-check';
import { formatP } from './format';
import { plainFormatting } from './plain-formatting';

it('keeps formatting and web links, and nothing that runs', () => {
  const html =
    '<B onclick=x>a &amp; b</B><script>x()</script><a href="javascript:x">c</a><a href=https://a.example/?b&c>d</a><img src=x onerror=y> <3';
  expect(plainFormatting(html)).toBe(
    '<b>a &amp; b</b><a>c</a><a href="https://a.example/?b&amp;c" rel="noreferrer">d</a> &lt;3',
  );
});

it('lets through only tags that it wrote itself', () => {
  const pieces = fc.constantFrom(
    '<',
    '>',
    '/',
    '"',
    "'",
    ' ',
    'a',
    'b',
    'script',
    'img',
    ' href=',
    'https://x',
    ' onerror=',
    '<!--',
    '&',
  );
  const isPlain = fc.property(fc.array(pieces, { maxLength: 25, size: 'max' }), (parts) => {
    expect(
      plainFormatting(parts.join('')).replace(/<\/?[ab]>|<a href="https:[^"<>]*" rel="noreferrer">/g, ''),
    ).not.toMatch(/[<>"]/);
  });
  fc.assert(isPlain, { seed: 1, numRuns: 2000 });
});

it('shows p-values that a double cannot hold', () => {
  expect([formatP(-Math.log10(5e-8), 3), formatP(400.5), formatP(8.0001), formatP(1), formatP(null)]).toEqual([
    '5.00e-08',
    '3.2e-401',
    '1.0e-08',
    '0.10',
    'NA',
  ]);
});
