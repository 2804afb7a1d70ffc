import type { FrequencyAgreement } from '@locusmesh/contracts';
import { openTable } from '@locusmesh/formats';
import { type PanelVariants, openPanel } from '@locusmesh/formats/panel';
import { isPalindromic } from '@locusmesh/genetics';
import { VariantFinder } from '@locusmesh/genetics/harmonise';
import type { Handler } from '@locusmesh/runtime';

/** The usual limit in consortia's quality control (Winkler et al. 2014, Nature Protocols 9:1192). */
const OUTLIER_DIFFERENCE = 0.2;
const COLUMNS = ['chrom', 'pos', 'effect_allele', 'other_allele', 'eaf'];

/** The study's frequency for each of the panel's variants, or NaN. Its rows already have the panel's alleles. */
async function statedFrequencies(path: string, variants: PanelVariants): Promise<Float64Array> {
  const finder = new VariantFinder(variants);
  const stated = new Float64Array(variants.count).fill(NaN);
  const table = await openTable(path, { separator: '\t' });
  const [chrom, pos, effect, other, eaf] = COLUMNS.map((name) => table.requireColumn(name));
  await table.forEachRow((row) => {
    const [counted, uncounted] = [row.text(effect), row.text(other)];
    if (row.isMissing(eaf) || isPalindromic(counted, uncounted)) return;
    const candidates = finder.atPosition(row.text(chrom), row.number(pos));
    const variant = candidates?.find((i) => variants.counted(i) === counted && variants.other(i) === uncounted);
    if (variant !== undefined) stated[variant] = row.number(eaf);
  });
  return stated;
}

/** Takes pairs one at a time, by Welford's updates, so that a side that is constant has a spread of exactly 0. */
class Comparison {
  private count = 0;
  private outliers = 0;
  private differences = 0;
  private readonly means = { x: 0, y: 0 };
  private readonly sums = { xx: 0, yy: 0, xy: 0 };

  add(x: number, y: number): void {
    const { means, sums } = this;
    const [dx, dy] = [x - means.x, y - means.y];
    this.count++;
    means.x += dx / this.count;
    means.y += dy / this.count;
    sums.xx += dx * (x - means.x);
    sums.yy += dy * (y - means.y);
    sums.xy += dx * (y - means.y);
    this.differences += Math.abs(x - y);
    if (Math.abs(x - y) > OUTLIER_DIFFERENCE) this.outliers++;
  }

  agreement(): FrequencyAgreement {
    const { count, sums } = this;
    const spread = Math.sqrt(sums.xx * sums.yy);
    return {
      nCompared: count,
      correlation: spread > 0 ? sums.xy / spread : undefined,
      meanDifference: count ? this.differences / count : undefined,
      nOutliers: this.outliers,
    };
  }
}

export const handler: Handler<'ingest frequencies'> = {
  async run({ sumstats, ldPanel }) {
    const panel = await openPanel(ldPanel);
    const variants = await panel.variants();
    const stated = await statedFrequencies(sumstats, variants);
    const rows = Int32Array.from(stated.keys()).filter((variant) => !Number.isNaN(stated[variant]));
    const comparison = new Comparison();
    await panel.forEachGenotypes(variants, rows, (genotypes, k) => {
      const frequency = genotypes.moments().mean / 2;
      if (!Number.isNaN(frequency)) comparison.add(stated[rows[k]], frequency);
    });
    return { agreement: comparison.agreement() };
  },
};
