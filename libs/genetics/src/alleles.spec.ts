import { compareChromosomes, isPalindromic, matchAlleles, normaliseChromosome, parseRegion } from './index';

it.each([
  ['A', 'G', { sign: 1, isStrandFlipped: false }],
  ['G', 'A', { sign: -1, isStrandFlipped: false }],
  ['T', 'C', { sign: 1, isStrandFlipped: true }],
  ['C', 'T', { sign: -1, isStrandFlipped: true }],
  ['A', 'C', undefined],
])('fits %s/%s to A/G', (effect, other, match) => {
  expect(matchAlleles(effect, other, 'A', 'G', true)).toEqual(match);
  expect(matchAlleles(effect, other, 'A', 'G')).toEqual(match?.isStrandFlipped ? undefined : match);
});

it('takes a palindromic pair as written, and never complements an indel', () => {
  expect([isPalindromic('C', 'G'), isPalindromic('AT', 'TA')]).toEqual([true, false]);
  expect(matchAlleles('T', 'A', 'A', 'T', true)).toEqual({ sign: -1, isStrandFlipped: false });
  expect(matchAlleles('T', 'TC', 'A', 'AG', true)).toBeUndefined();
});

it('names and orders chromosomes', () => {
  const names = ['chrM', '23', 'CHR10', 'chry', '02', 'Un_1'].map(normaliseChromosome);
  expect(names.sort(compareChromosomes)).toEqual(['2', '10', 'X', 'Y', 'MT', 'Un_1']);
});

it('reads regions', () => {
  expect(parseRegion('chr23:1,000-2,000')).toEqual({ chrom: 'X', from: 1000, to: 2000 });
  expect(() => parseRegion('7:5-4')).toThrow('ends before it starts');
  expect(() => parseRegion('7:5')).toThrow('neither CHR nor CHR:FROM-TO');
});
