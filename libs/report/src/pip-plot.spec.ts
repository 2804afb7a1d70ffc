import { pipPlot } from '.';

it('draws each member of a set, and shows its name as typed', () => {
  const svg = pipPlot({ ids: ['<b>&"', 'b', 'c'], pip: [0.6, 0.4, 0], sets: [{ name: 'L1', members: [0, 1] }] });
  expect(svg.match(/<title>[^<]*/g)).toEqual(['<title>&lt;b&gt;&amp;&quot;', '<title>b']);
  expect(svg).not.toContain('<b>');
});
