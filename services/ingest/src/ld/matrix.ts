import { badInput, plural, quote } from '@locusmesh/errors';
import { type Cell, writeRows } from '@locusmesh/formats';
import { LARGEST_WRITTEN_ORDER } from '@locusmesh/formats/limits';
import type { Genotypes } from '@locusmesh/genetics/genotypes';
import type { Context, Handler } from '@locusmesh/runtime';
import { assistCorrelating, correlateInThreads } from './correlating';
import { writeLd } from './matrix-files';
import { Selection } from './selection';

const VARIANT_COLUMNS = ['variant', 'chrom', 'pos', 'counted_allele', 'other_allele', 'freq', 'n'];

function warnOfRepeats(ids: string[], context: Context): void {
  const seen = new Set<string>();
  const repeats = ids.filter((id) => seen.size === seen.add(id).size);
  if (!repeats.length) return;
  context.warn(
    `An earlier identifier is repeated by ${plural(repeats.length, 'variant')}, such as ${quote(repeats[0])}.`,
  );
}

export const handler: Handler<'ld matrix'> = {
  assist: assistCorrelating,

  async run(request, context) {
    const selection = await Selection.open(request, context);
    const [variants, rows]: [Genotypes[], [string, ...Cell[]][]] = [[], []];
    const counts = await selection.scan((site, genotypes, { mean, called }) => {
      if (variants.length === LARGEST_WRITTEN_ORDER) {
        const limit = plural(LARGEST_WRITTEN_ORDER, 'variant');
        throw badInput('PROBLEM_TOO_LARGE', `A matrix may have ${limit}; choose fewer with --region or --extract.`);
      }
      variants.push(genotypes.copy());
      rows.push([site.id, site.chrom, site.pos, site.counted, site.other, mean / 2, called]);
    });
    writeRows(context.output('variants.tsv'), VARIANT_COLUMNS, rows);
    const ids = rows.map(([id]) => id);
    warnOfRepeats(ids, context);

    const order = variants.length;
    const isPairwise = request.missing === 'pairwise';
    const data = correlateInThreads(
      variants,
      { isPairwise, isSingle: request.format === 'bin' && !isPairwise },
      context,
    );
    if (isPairwise) {
      const undefinedPairs = (data as Float64Array).reduce((count, r) => count + Number(Number.isNaN(r)), 0) / 2;
      if (undefinedPairs)
        context.warn(`r is NA for ${plural(undefinedPairs, 'pair')} without variance where both are called.`);
    }
    writeLd(request.format, ids, { rows: order, columns: order, data }, context);
    context.headline(`LD of ${plural(order, 'variant')} in ${plural(counts.nSamples, 'sample')}.`);
    return { counts };
  },
};
