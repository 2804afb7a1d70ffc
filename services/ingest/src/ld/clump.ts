import type { LdClumpRequest } from '@locusmesh/contracts';
import { badFile, plural, quote } from '@locusmesh/errors';
import { GrowingArray, TableWriter } from '@locusmesh/formats';
import { PanelVariants } from '@locusmesh/formats/panel';
import { writeP } from '@locusmesh/formats/sumstats';
import type { Genotypes } from '@locusmesh/genetics/genotypes';
import { type Clump, type ClumpRules, clump } from '@locusmesh/genetics/ld';
import { maximum } from '@locusmesh/math';
import type { Context, Handler } from '@locusmesh/runtime';
import { readClumpResults } from './clump-results';
import { Selection, type SelectionCounts } from './selection';

/** The panel's variants that have a result. */
interface Tested {
  variants: PanelVariants;
  negLog10P: Float64Array;
}

async function findTested(
  request: LdClumpRequest,
  selection: Selection,
  context: Context,
): Promise<[Tested, SelectionCounts]> {
  const path = request.clump;
  const results = await readClumpResults(path, request.clumpSnpField, request.clumpField);
  const variants = new PanelVariants();
  const negLog10P = new GrowingArray(Float64Array);
  const isFound = new Uint8Array(results.ids.size);
  let [panelId, ambiguous] = ['', 0];
  const counts = await selection.scan((site) => {
    const number = results.ids.find((panelId = site.id));
    if (number < 0) return;
    if (isFound[number]) return void ambiguous++;
    isFound[number] = 1;
    variants.add(site);
    negLog10P.push(results.negLog10P[number]);
  });
  const absent = results.ids.size - variants.count;
  const example = absent ? quote(results.ids.id(isFound.indexOf(0))) : '';
  if (!variants.count) {
    const cause = `no variant is in the panel: its identifiers look like ${example}, and the panel's like ${quote(panelId)}.`;
    throw badFile('IDS_DIFFER', { path }, cause);
  }
  if (absent)
    context.warn(`${path}: ${plural(absent, 'variant')} not in the panel or filtered out, such as ${example}.`);
  if (results.repeats)
    context.warn(`${path}: ${plural(results.repeats, 'row')} repeat a variant; its least p is used.`);
  if (ambiguous) context.warn(`${plural(ambiguous, 'variant')} of the panel repeat an identifier; the first is used.`);
  return [{ variants, negLog10P: negLog10P.values() }, counts];
}

/** For each chromosome, the variants within reach of a significant one. Only they need genotypes. */
function neighbourhoodsOf({ variants, negLog10P }: Tested, rules: ClumpRules): number[][] {
  const byChromosome = new Map<string, number[]>();
  for (let i = 0; i < variants.count; i++) {
    const members = byChromosome.get(variants.chrom(i)) ?? [];
    byChromosome.set(variants.chrom(i), members);
    members.push(i);
  }
  return [...byChromosome.values()].map((members) => {
    members.sort((a, b) => variants.pos(a) - variants.pos(b));
    const leads = members.filter((i) => negLog10P[i] >= rules.leastNegLog10P).map((i) => variants.pos(i));
    let next = 0;
    const near = members.filter((i) => {
      while (leads[next] < variants.pos(i) - rules.distance) next++;
      return leads[next] <= variants.pos(i) + rules.distance;
    });
    return near.sort((a, b) => a - b);
  });
}

async function formClumps(tested: Tested, selection: Selection, rules: ClumpRules, context: Context): Promise<Clump[]> {
  const { variants, negLog10P } = tested;
  const neighbourhoods = neighbourhoodsOf(tested, rules);
  const clumps: Clump[] = [];
  for (const [done, rows] of neighbourhoods.entries()) {
    context.progress('Clumping, chromosome', done, neighbourhoods.length);
    const genotypes: Genotypes[] = [];
    await selection.panel.forEachGenotypes(variants, rows, (all) =>
      genotypes.push(selection.ofKeptSamples(all).copyCalls()),
    );
    const list = rows.map((i, k) => ({ pos: variants.pos(i), negLog10P: negLog10P[i], genotypes: genotypes[k] }));
    for (const { index, members } of clump(list, rules)) {
      clumps.push({ index: rows[index], members: members.map((k) => rows[k]) });
    }
  }
  return clumps.sort((a, b) => negLog10P[b.index] - negLog10P[a.index] || a.index - b.index);
}

function writeClumps(clumps: Clump[], { variants, negLog10P }: Tested, p2: number, context: Context): void {
  const table = new TableWriter(context.output('clumps.tsv'), ['variant', 'chrom', 'pos', 'p', 'total']);
  const memberTable = new TableWriter(context.output('members.tsv'), ['index', 'variant']);
  for (const { index, members } of clumps) {
    const id = variants.id(index);
    writeP(
      table.text(id).text(variants.chrom(index)).number(variants.pos(index)),
      10 ** -negLog10P[index],
      negLog10P[index],
    );
    table.number(members.length).endRow();
    const listed = members.filter((i) => negLog10P[i] >= -Math.log10(p2));
    for (const i of [index, ...listed]) memberTable.row([id, variants.id(i)]);
  }
  table.close();
  memberTable.close();
}

export const handler: Handler<'ld clump'> = {
  async run(request, context) {
    const selection = await Selection.open(request, context);
    const [tested, counts] = await findTested(request, selection, context);
    const rules = {
      leastNegLog10P: -Math.log10(request.clumpP1),
      r2: request.clumpR2,
      distance: Math.round(1e6 * request.clumpKb) / 1000,
      allowOverlap: request.clumpAllowOverlap,
    };
    const clumps = await formClumps(tested, selection, rules, context);
    writeClumps(clumps, tested, request.clumpP2, context);
    if (!clumps.length) {
      const least = 10 ** -maximum(tested.negLog10P);
      context.warn(`There are no clumps: the least p in the panel is ${least.toPrecision(3)}, above --clump-p1.`);
    }
    context.headline(`${plural(clumps.length, 'clump')} among ${plural(tested.variants.count, 'variant')}.`);
    return { counts, nClumps: clumps.length };
  },
};
