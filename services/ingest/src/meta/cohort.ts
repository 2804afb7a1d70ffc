import type { MetaCohort } from '@locusmesh/contracts';
import { badFile, plural, quote } from '@locusmesh/errors';
import type { StudyRow, SumstatsFile } from '@locusmesh/formats/sumstats';
import { type Association, statedNegLog10P } from '@locusmesh/genetics/harmonise';
import type { MetaMethod } from '@locusmesh/genetics/meta';
import { StrandCheck } from '@locusmesh/genetics/strands';
import { absoluteZOfNegLog10P } from '@locusmesh/math';
import { Records } from '../records';
import type { PooledVariants } from './variants';

const [EFFECT, VARIANCE, WIDTH] = [0, 1, 2];
const FEW_SHARED = 0.05;

/** From p where there is one, since that may come from a t test. */
function zForSampleSize(association: Association): number {
  const { beta, z } = association;
  const size = absoluteZOfNegLog10P(statedNegLog10P(association));
  return Number.isNaN(size) ? z : Math.sign(Number.isNaN(beta) ? z : beta) * size;
}

/** One cohort's aligned effects and their variances, by the number of the variant. */
export class Cohort {
  readonly counts: MetaCohort;
  private readonly records = new Records(WIDTH);
  private readonly examples = new Map<string, string>();
  private readonly strands = new StrandCheck();
  private shared = 0;
  private moved = 0;

  constructor(
    private readonly study: SumstatsFile,
    private readonly variants: PooledVariants,
    private readonly method: MetaMethod,
  ) {
    this.counts = { format: study.format, nUsed: 0, nSwapped: 0, nStrandFlipped: 0, dropped: {} };
  }

  /** 0 where the cohort does not contribute. */
  variance(variant: number): number {
    return variant < this.records.count ? this.records.get(variant, VARIANCE) : 0;
  }

  effect(variant: number): number {
    return this.records.get(variant, EFFECT);
  }

  /** Returns its warnings. */
  async read(): Promise<string[]> {
    const { study, counts, method } = this;
    if (method === 'samplesize' ? !study.gives.n : !study.gives.effect) {
      await study.close();
      const needed = method === 'samplesize' ? 'the sample size, n' : 'beta and se; z-scores suit --method samplesize';
      throw badFile('MISSING_COLUMN', study, `--method ${method} needs a column for ${needed}.`);
    }
    const known = this.variants.count;
    await study.forEachRow((row) => {
      const reason = row.fault ?? this.add(row, known);
      if (!reason) return;
      counts.dropped[reason] = (counts.dropped[reason] ?? 0) + 1;
      if (!this.examples.has(reason)) this.examples.set(reason, row.id);
    });
    counts.nStrandFlipped = this.strands.nOtherStrand;
    const losses = [...this.examples].map(
      ([reason, id]) => `${plural(counts.dropped[reason], 'row')} ${reason} (such as ${quote(id)})`,
    );
    if (!counts.nUsed) throw badFile('NO_USABLE_ROWS', study, `no row can be used: ${losses.join(', ')}.`);
    const findings = [
      losses.length > 0 && `dropped ${losses.join(', ')}.`,
      this.moved > 0 &&
        `${plural(this.moved, 'variant')} at another position than in an earlier cohort; the genome builds may differ.`,
      this.shared < FEW_SHARED * Math.min(known, counts.nUsed) &&
        `it shares only ${plural(this.shared, 'variant')} with the earlier cohorts; their identifiers may be of another style.`,
    ];
    const own = findings.flatMap((finding) => (finding ? `${study.path}: ${finding}` : []));
    return [...study.warnings, ...own, ...this.strands.warnings(study.path)];
  }

  /** Returns why not, if the row cannot be added. `known` variants came from earlier cohorts. */
  private add(row: StudyRow, known: number): string | undefined {
    const { variants, records, counts } = this;
    const { association } = row;
    const isBySize = this.method === 'samplesize';
    const effect = isBySize ? zForSampleSize(association) / Math.sqrt(association.n) : association.beta;
    const variance = isBySize ? 1 / association.n : association.se ** 2;
    const variant = Number.isFinite(effect) && variance > 0 && variance < Infinity ? variants.numberOf(row) : -1;
    if (variant < 0) return 'missing_value';
    const match = variants.align(variant, row);
    if (!match) return 'allele_mismatch';
    if (this.variance(variant)) return 'duplicate';
    while (records.count <= variant) records.add();
    records.set(variant, EFFECT, match.sign * effect);
    records.set(variant, VARIANCE, variance);
    if (variants.add(variant, row, match.sign)) this.moved++;
    if (variant < known) this.shared++;
    if (match.sign < 0) counts.nSwapped++;
    this.strands.add(match, row.effect, row.other ?? '');
    counts.nUsed++;
    return undefined;
  }
}
