import type { MetaRequest } from '@locusmesh/contracts';
import { badInput, plural } from '@locusmesh/errors';
import { TableWriter } from '@locusmesh/formats';
import { openSumstats, writeP } from '@locusmesh/formats/sumstats';
import { pool } from '@locusmesh/genetics/meta';
import { negLog10TwoSidedP, twoSidedP } from '@locusmesh/math';
import type { Handler } from '@locusmesh/runtime';
import { SHARED_COLUMNS } from '../sumstats/write-sumstats';
import { Cohort } from './cohort';
import { PooledVariants } from './variants';

const COLUMNS = [...SHARED_COLUMNS, 'n', 'n_cohorts', 'q', 'q_p', 'i2', 'tau2', 'direction'];

/** Returns the number of rows. */
function writePooled(path: string, variants: PooledVariants, cohorts: Cohort[], request: MetaRequest): number {
  const writer = new TableWriter(path, COLUMNS);
  let written = 0;
  for (const variant of variants.inOrder()) {
    const [effects, variances]: number[][] = [[], []];
    let direction = '';
    for (const cohort of cohorts) {
      const variance = cohort.variance(variant);
      direction += variance ? '-0+'[Math.sign(cohort.effect(variant)) + 1] : '?';
      if (!variance) continue;
      effects.push(cohort.effect(variant));
      variances.push(variance);
    }
    if (effects.length < request.minCohorts) continue;
    const { beta, se, z, q, qLogP, i2, tau2 } = pool(effects, variances, request.method);
    const negLog10P = negLog10TwoSidedP(z);
    variants.write(variant, writer);
    writeP(writer.number(beta).number(se).number(z), twoSidedP(z), negLog10P);
    writer.number(negLog10P).number(variants.n(variant)).number(effects.length).number(q);
    writeP(writer, Math.exp(qLogP), -qLogP / Math.LN10);
    writer.number(i2).number(tau2).text(direction).endRow();
    written++;
  }
  writer.close();
  return written;
}

export const handler: Handler<'ingest meta'> = {
  async run(request, context) {
    const { gwas, minCohorts } = request;
    if (minCohorts > gwas.length) {
      throw badInput(
        'BAD_OPTION',
        `--min-cohorts is ${minCohorts}, but there are only ${plural(gwas.length, 'cohort')}.`,
      );
    }
    if (new Set(gwas).size < gwas.length) context.warn('A file is given twice, and counts as two independent cohorts.');
    const variants = new PooledVariants();
    const cohorts: Cohort[] = [];
    for (const [i, path] of gwas.entries()) {
      const study = await openSumstats(path, {
        onProgress: (share) => context.progress('Reading', i + share, gwas.length),
      });
      cohorts.push(new Cohort(study, variants, request.method));
      for (const warning of await cohorts[i].read()) context.warn(warning);
    }
    const nVariants = writePooled(context.output('sumstats.tsv'), variants, cohorts, request);
    if (!nVariants) context.warn(`No variant is in ${plural(minCohorts, 'cohort')}.`);
    context.headline(`Pooled ${plural(nVariants, 'variant')} over ${plural(gwas.length, 'cohort')}.`);
    return {
      nCohorts: gwas.length,
      nVariants,
      nTooFewCohorts: variants.count - nVariants,
      cohorts: cohorts.map(({ counts }) => counts),
    };
  },
};
