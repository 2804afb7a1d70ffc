import { writeFileSync } from 'node:fs';
import type { QtlRequest } from '@locusmesh/contracts';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import { type Context, type Handler, besideInput } from '@locusmesh/runtime';
import type { Layout } from './condition-reader';
import {
  type Condition,
  inByteOrder,
  nameConditions,
  readFirstWords,
  readLinks,
  stemOf,
  warnOfUnusedSuffix,
} from './conditions';
import { readKept, writeMashInput } from './mash-input';
import { type Findings, runPass } from './pass';

function columnsOf({ cols }: QtlRequest): Layout['columns'] {
  if (cols.length < 2 || cols.length > 3 || new Set([1, 2, ...cols]).size < cols.length + 2) {
    throw badInput('BAD_OPTION', '--cols takes three different columns (effect, se, p) or two (effect, p), from 3 on.');
  }
  const [beta, second, third] = cols.map((column) => column - 1);
  return cols.length === 2 ? { beta, p: second } : { beta, se: second, p: third };
}

function report(
  { readers, genes, repeats }: Findings,
  conditions: Condition[],
  request: QtlRequest,
  context: Context,
): void {
  const example = readers.find(({ firstGene }) => firstGene)?.firstGene;
  if (example === undefined) throw badFile('EMPTY_FILE', { path: request.dataList }, 'its files hold no results.');
  if (!genes.size) {
    const cause = `none of its genes is in the data, where they look like ${quote(example)}.`;
    throw badFile('IDS_DIFFER', { path: request.geneList ?? '' }, cause);
  }
  for (const [i, { path, stem }] of conditions.entries()) {
    for (const warning of readers[i].warnings) context.warn(warning);
    if (!repeats[i].length) continue;
    writeFileSync(context.output(`${stem}.error`), `${repeats[i].join('\n')}\n`);
    context.warn(`${path}: ${plural(repeats[i].length, 'repeated pair')} tagged _duplicated_k; see ${stem}.error.`);
  }
}

export const handler: Handler<'ingest qtl'> = {
  async linkedFiles({ dataList }) {
    const links = await readLinks(dataList, (link) => besideInput(dataList, link));
    return { [dataList]: links.map((path) => ({ path })) };
  },

  async run(request, context) {
    const { dataList, geneList } = request;
    const isConversion = request.step === 'convert';
    if (isConversion && !request.stores)
      throw badInput('CONFLICTING_OPTIONS', 'convert with --no-stores would write nothing.');
    const locate = (link: string): string => context.linked(dataList, link);
    const conditions = nameConditions(dataList, (await readLinks(dataList, locate)).map(locate), request.commonSuffix);
    warnOfUnusedSuffix(conditions, request.commonSuffix, context);
    const kept = await readKept(request, conditions);
    const listed = geneList === undefined ? undefined : new Set(await readFirstWords(geneList));
    const shorten = (gene: string): string => (request.keepEnsgVersion ? gene : gene.replace(/(?<=.)\.[^.]*$/, ''));
    const layout = {
      columns: columnsOf(request),
      nameOf: (gene: string) => (!listed || listed.has(gene) ? shorten(gene) : undefined),
    };

    let findings = await runPass(request, conditions, layout, context, false);
    if (!findings)
      context.note("A gene's rows are not all together, so the files are read again and regrouped on disk.");
    findings ??= (await runPass(request, conditions, layout, context, true)) as Findings;
    report(findings, conditions, request, context);

    const { genes } = findings;
    const names = listed ? [...new Set([...listed].map(shorten))] : [...genes.keys()].sort(inByteOrder);
    const log = (suffix: string, line: string): void =>
      writeFileSync(context.output(stemOf(dataList) + suffix), `${line}\n`);
    log('.log', `${genes.size} out of ${names.length} groups merged!`);
    if (genes.size < names.length) context.note(`The data lack ${plural(names.length - genes.size, 'listed gene')}.`);
    const counts = { genes: names.length, genesMerged: genes.size };
    if (isConversion) return { ...counts, conditions: conditions.map(({ name }) => name) };

    const extracted = names.flatMap((gene) => genes.get(gene) ?? []);
    log('.portable.log', `${extracted.length} out of ${genes.size} groups extracted!`);
    if (extracted.length < genes.size) {
      context.warn(
        `${genes.size - extracted.length} of ${plural(genes.size, 'gene')} have no variant that is complete in every condition.`,
      );
    }
    if (request.randomSnpSize === 1) context.warn('--random-snp-size 1 means one pair, not all of them.');
    const sets = writeMashInput(extracted, conditions, kept, request, context);
    context.headline(
      `${sets.nStrong} strong, ${sets.nRandom} random and ${sets.nRandomTest} test pairs in ${plural(sets.conditions.length, 'condition')}.`,
    );
    return { ...counts, genesExtracted: extracted.length, ...sets };
  },
};
