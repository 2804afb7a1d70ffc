import type { CtwasOptions } from '@locusmesh/contracts';
import { openTable, writeRows } from '@locusmesh/formats';
import type { Context } from '@locusmesh/runtime';
import { type TraitFit, combineTraits, groupName } from '@locusmesh/twas/ctwas';
import type { FittedLocus } from './finemap';

export interface Annotation {
  names: Map<string, string>;
  /** The genes of each molecular trait that is not itself a gene. */
  genesOf: Map<string, Set<string>>;
}

export async function readAnnotation(path: string): Promise<Annotation> {
  const table = await openTable(path, { knownColumns: ['gene_id', 'gene_name', 'molecular_id'] });
  const [id, name, trait] = [
    table.requireColumn('gene_id'),
    table.requireColumn('gene_name'),
    table.column('molecular_id'),
  ];
  const annotation: Annotation = { names: new Map(), genesOf: new Map() };
  await table.forEachRow((row) => {
    if (row.isMissing(id)) return;
    annotation.names.set(row.text(id), row.text(name));
    if (trait < 0) return;
    const genes = annotation.genesOf.get(row.text(trait)) ?? new Set();
    annotation.genesOf.set(row.text(trait), genes.add(row.text(id)));
  });
  return annotation;
}

/** A trait that belongs to several genes is shared equally among them. */
function traitsOf(locus: FittedLocus, { combineBy, filterCs }: CtwasOptions, annotation?: Annotation): TraitFit[] {
  return locus.genes.flatMap((trait, g) => {
    if (filterCs && !locus.sets.some(({ members }) => members.includes(g))) return [];
    const genes = [...(annotation?.genesOf.get(trait.gene) ?? [trait.gene])];
    const alpha = locus.effects.map((effect) => effect.alpha[g] / genes.length);
    const label = combineBy === 'group' ? groupName(trait) : trait[combineBy];
    return genes.map((gene) => ({ gene, label, region: locus.name, alpha }));
  });
}

const HEADLINED_GENES = 10;
const LIKELY = 0.8;

export function writeGenePips(
  loci: FittedLocus[],
  options: CtwasOptions,
  annotation: Annotation | undefined,
  context: Context,
): void {
  const traits = loci.flatMap((locus) => traitsOf(locus, options, annotation));
  const labels = [...new Set(traits.map(({ label }) => label))].sort();
  const genes = combineTraits(traits, options.combineMethod);
  const header = [
    'gene',
    ...(annotation ? ['gene_name'] : []),
    'combined_pip',
    ...labels.map((label) => `${label}_pip`),
  ];
  const rows = genes.map(({ gene, pip, byLabel }) => {
    const name = annotation ? [annotation.names.get(gene)] : [];
    return [gene, ...name, pip, ...labels.map((label) => byLabel.get(label))];
  });
  writeRows(context.output('gene_pips.tsv'), header, rows);

  const likely = genes.filter(({ pip }) => pip > LIKELY).map(({ gene }) => annotation?.names.get(gene) ?? gene);
  const listed = likely.slice(0, HEADLINED_GENES).join(', ') + (likely.length > HEADLINED_GENES ? ', …' : '');
  context.headline(`Genes with a PIP above ${LIKELY}: ${likely.length}${likely.length ? ` (${listed})` : ''}`);
}
