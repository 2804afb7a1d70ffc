import { badFile, plural } from '@locusmesh/errors';
import { TableWriter, writeColumns, writeRows } from '@locusmesh/formats';
import { compareChromosomes } from '@locusmesh/genetics';
import type { Handler } from '@locusmesh/runtime';
import { filesBesideFusionFolder, isFusionFolder } from '../fusion-files';
import { Losses } from '../losses';
import { openCohort } from './cohort';
import { type ImputedGene, findVariants, matchGene, readWeights } from './cohort-weights';

function expressionOf({ terms }: ImputedGene, isStandardised: boolean, people: number): Float64Array {
  const [expression, term] = [new Float64Array(people), new Float64Array(people)];
  for (const { variant, weight } of terms) {
    const { mean, squares } = variant.genotypes.moments();
    variant.genotypes.dosagesInto(term, mean, isStandardised ? weight / Math.sqrt(squares / (people - 1)) : weight, 0);
    for (let i = 0; i < people; i++) expression[i] += term[i];
  }
  return expression;
}

function writeExpression(path: string, columns: Float64Array[]): void {
  const writer = new TableWriter(path, []);
  for (let i = 0; i < columns[0].length; i++) {
    for (const column of columns) writer.number(column[i]);
    writer.endRow();
  }
  writer.close();
}

export const handler: Handler<'twas impute-expression'> = {
  linkedFiles: async ({ weights }) => ({ [weights]: await filesBesideFusionFolder(weights) }),

  async run(request, context) {
    const losses = new Losses();
    const { panels, sampleIds } = await openCohort(request.pgen);
    const models = await readWeights(request, losses, context);
    const find = await findVariants(models, panels, request.weights, context);
    const genes = models
      .flatMap((model) => matchGene(model, find, losses))
      .sort((a, b) => compareChromosomes(a.chrom, b.chrom));
    if (!genes.length) {
      const cause =
        'no gene keeps a weight: each is 0, or on a variant that is absent, constant, A/T or C/G, or has other alleles.';
      throw badFile('NO_SHARED_VARIANTS', { path: request.weights }, cause);
    }
    const mismatched = losses.of('weights_other_alleles');
    if (mismatched) context.warn(`Dropped ${plural(mismatched, 'weight')} whose alleles are not the genotypes'.`);

    const isStandardised = isFusionFolder(request.weights);
    const table: [string, ArrayLike<number | string>][] = [['sample', sampleIds]];
    for (const chrom of new Set(genes.map((gene) => gene.chrom))) {
      const own = genes.filter((gene) => gene.chrom === chrom);
      const columns = own.map((gene) => expressionOf(gene, isStandardised, sampleIds.length));
      const name = `chr${encodeURIComponent(chrom)}`;
      writeExpression(context.output(`${name}.expr${request.compress ? '.gz' : ''}`), columns);
      writeRows(
        context.output(`${name}.exprvar`),
        ['chrom', 'id', 'p0', 'p1'],
        own.map(({ id, p0, p1 }) => [chrom, id, p0, p1]),
      );
      if (request.table) for (const [g, { id }] of own.entries()) table.push([id, columns[g]]);
    }
    writeRows(
      context.output('genes.tsv'),
      ['id', 'chrom', 'p0', 'p1'],
      genes.map(({ id, chrom, p0, p1 }) => [id, chrom, p0, p1]),
    );
    if (request.table) writeColumns(context.output('expression.tsv'), table);
    context.note(`Imputed ${genes.length} of ${plural(models.length + losses.of('genes_without_model'), 'gene')}.`);
    return { nSamples: sampleIds.length, nGenes: genes.length, dropped: losses.counts };
  },
};
