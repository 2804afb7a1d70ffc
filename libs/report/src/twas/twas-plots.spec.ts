import { ctwasLocusPlot, emPlot } from '.';

it("shows a gene's name as typed, at finite places, even in a locus of one position", () => {
  const genes = [{ name: '<b>&', group: 0, position: 5, z: 60, pip: 1 }];
  const variants = { positions: [5], z: [0], pip: [0] };
  const svg = ctwasLocusPlot({ title: '<i>', chrom: '1', groups: ['a|b'], genes, variants });
  expect(svg).toContain('>&lt;b&gt;&amp;</text>');
  expect(svg).not.toMatch(/<b>|<i>|NaN|Infinity/);
});

it('draws a line for each group and quantity, even after one step', () => {
  const svg = emPlot({ groups: ['a|b', 'SNP'], trace: [{ prior: [0.1, 0.001], variance: [30, 30], loglik: 2 }] });
  expect(svg.match(/<polyline/g)).toHaveLength(5);
  expect(svg).not.toMatch(/NaN|Infinity/);
});
