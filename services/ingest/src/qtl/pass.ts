import type { QtlRequest } from '@locusmesh/contracts';
import { sum } from '@locusmesh/math';
import type { Context } from '@locusmesh/runtime';
import { ConditionReader, type Layout } from './condition-reader';
import { type Condition, stemOf } from './conditions';
import { type GeneParts, gatherGenes } from './gather';
import { Spill } from './gene-rows';
import { type GenePairs, extractPairs } from './pairs';
import { mergeGene } from './merge';
import { Stores } from './stores';

export interface Findings {
  readers: ConditionReader[];
  /** Every gene that was found, with its pairs if it has a complete row. */
  genes: Map<string, GenePairs | undefined>;
  /** For each condition, its repeated pairs. */
  repeats: string[][];
}

/** Goes once through all files. Unless told to `regroup`, it gives up when a gene's rows turn out not to be together. */
export async function runPass(
  request: QtlRequest,
  conditions: Condition[],
  layout: Layout,
  context: Context,
  regroup: boolean,
): Promise<Findings | undefined> {
  const readers = conditions.map(({ path }) => new ConditionReader(path, layout));
  const findings: Findings = { readers, genes: new Map(), repeats: conditions.map(() => []) };
  const spill = new Spill(context.scratch('waiting-rows'));
  const stores = request.stores ? new Stores(stemOf(request.dataList), conditions, request.msg, context) : undefined;
  const visit = (gene: string, parts: GeneParts): void => {
    const merged = mergeGene(parts, (condition, name) => findings.repeats[condition].push(`${gene}\t${name}`));
    stores?.add(gene, parts, merged);
    findings.genes.set(gene, request.step === 'convert' ? undefined : extractPairs(gene, merged, request));
  };
  const onStep = (): void =>
    context.progress('Reading', sum(readers.map(({ shareRead }) => shareRead)), readers.length);
  try {
    const sources = readers.map((reader) => (regroup ? reader.regrouped(spill) : reader.runs()));
    if (!(await gatherGenes(sources, spill, visit, onStep))) return undefined;
    stores?.finish();
    return findings;
  } finally {
    stores?.close();
    spill.close();
  }
}
