import type { MetaxcanGwas } from '@locusmesh/contracts';
import { plural } from '@locusmesh/errors';
import type { Row } from '@locusmesh/formats';
import { matchAlleles } from '@locusmesh/genetics';
import { StrandCheck } from '@locusmesh/genetics/strands';
import type { Context } from '@locusmesh/runtime';
import { GwasColumns, absoluteZOfP, openGwas } from './gwas-columns';
import { gwasFiles } from './gwas-files';
import type { Model, ModelVariants } from './model-variants';
import { type Finder, findersFor } from './variant-finders';

/** How far a model's variant got, in order. */
export const FATES = ['not_in_gwas', 'not_rsid', 'other_alleles', 'no_statistic', 'not_in_covariance', 'used'] as const;
export const Fate = { NotInGwas: 0, NotRsid: 1, OtherAlleles: 2, NoStatistic: 3, NotInCovariance: 4, Used: 5 } as const;

function hasRs({ bytes, starts, ends }: Row, column: number): boolean {
  for (let at = starts[column] + 1; at < ends[column]; at++)
    if (bytes[at - 1] === 114 && bytes[at] === 115) return true;
  return false;
}

/** What one pass over a GWAS says of each model variant, for the model's effect allele. */
export class GwasMatches {
  /** At most `NotInCovariance`, which stands for a usable z-score. */
  readonly fates: Uint8Array;
  readonly beta: Float64Array;
  /** The first row's, for messages. */
  example = '';
  private readonly z: Float64Array;
  /** The finder that gave each z-score. A less trusted one never replaces it. */
  private readonly ranks: Uint8Array;
  /** Each variant's least positive p-value in the file that is being read. */
  private leastP = new Float64Array(0);
  private strands = new StrandCheck();
  /** For each variant whose p-value is 0, the `leastP` of its file. */
  private readonly zeros = new Map<number, Float64Array>();

  constructor(
    private readonly variants: ModelVariants,
    private readonly gwas: MetaxcanGwas,
  ) {
    this.fates = new Uint8Array(variants.count);
    this.ranks = new Uint8Array(variants.count);
    this.z = new Float64Array(variants.count).fill(NaN);
    this.beta = new Float64Array(variants.count).fill(NaN);
  }

  async read(context: Context): Promise<void> {
    const files = gwasFiles(this.gwas);
    const finders = await findersFor(this.gwas, this.variants);
    for (const [i, path] of files.entries()) {
      const onProgress = (share: number): void =>
        context.progress('Reading the GWAS', Math.floor((100 * (i + share)) / files.length), 100);
      const table = await openGwas(path, this.gwas, onProgress);
      const columns = new GwasColumns(table, this.gwas);
      this.leastP = new Float64Array(this.variants.count).fill(Infinity);
      this.strands = new StrandCheck();
      await table.forEachRow((row) => {
        this.example ||= this.describe(row, columns);
        for (let rank = 0; rank < finders.length; rank++) {
          const key = finders[rank].keyOf(row, columns);
          if (key >= 0) this.take(row, columns, finders[rank], key, rank);
        }
      });
      for (const warning of this.strands.warnings(path)) context.warn(warning);
      const { count, firstLine } = table.skipped;
      if (!count) continue;
      const rows = plural(
        count,
        'line with the wrong number of fields was',
        'lines with the wrong number of fields were',
      );
      context.warn(`${path}: ${rows} skipped, starting at line ${firstLine}.`);
    }
  }

  /** z-scores by variant. What stands in for a p-value of 0 depends on the model, as it would in a run of its own. */
  zScoresFor({ genes }: Model, context: Context): Float64Array {
    if (!this.zeros.size) return this.z;
    const own = [...new Set(genes.flatMap(({ variants }) => [...variants]))];
    const z = this.z.slice();
    const floors = new Map<Float64Array, number>();
    const zeros = own.filter((variant) => Math.abs(z[variant]) === Infinity);
    for (const variant of zeros) {
      const leastP = this.zeros.get(variant) as Float64Array;
      const floor = floors.get(leastP) ?? own.reduce((p, v) => Math.min(p, leastP[v]), this.gwas.inputPvalueFix);
      floors.set(leastP, floor);
      z[variant] = Math.sign(z[variant]) * absoluteZOfP(floor);
    }
    if (zeros.length) {
      const taken = `${plural(zeros.length, 'p-value')} of 0 became ${[...new Set(floors.values())].join(' or ')}`;
      context.warn(`${taken}, which may understate the association; give --zscore_column if there is one.`);
    }
    return z;
  }

  private describe(row: Row, columns: GwasColumns): string {
    if (this.gwas.matchBy !== 'position') return row.text(columns.id);
    return `${row.text(columns.chromosome)}:${row.text(columns.position)}`;
  }

  private take(row: Row, columns: GwasColumns, { chains, mapped }: Finder, key: number, rank: number): void {
    const { variants, gwas } = this;
    const isDropped = gwas.matchBy === 'id' && !gwas.keepNonRsid && !hasRs(row, columns.id);
    const effect = row.text(columns.effectAllele).toUpperCase();
    const other = row.text(columns.otherAllele).toUpperCase();
    const p = row.number(columns.p);
    const beta = columns.betaOf(row);
    const z = columns.zOf(row, beta, p);
    const isUsable = !Number.isNaN(z) && (p !== 0 || gwas.inputPvalueFix > 0);
    for (let member = chains.first(key); member >= 0; member = chains.next(member)) {
      const entry = mapped?.[member];
      const variant = entry ? entry.variant : member;
      const wantedEffect = entry ? entry.effectAllele : variants.effectAllele[variant];
      const wantedOther = entry ? entry.otherAllele : variants.otherAllele[variant];
      const match = matchAlleles(effect, other, wantedEffect, wantedOther, true);
      // MetaXcan never uses the other strand.
      const sign = match && !match.isStrandFlipped ? match.sign * (entry?.sign ?? 1) : 0;
      const matched = isUsable ? Fate.NotInCovariance : Fate.NoStatistic;
      const fate = isDropped ? Fate.NotRsid : sign ? matched : Fate.OtherAlleles;
      // Several finders may lead to one variant, which counts once.
      if (match && isUsable && !isDropped && fate > this.fates[variant]) this.strands.add(match, effect, other);
      this.fates[variant] = Math.max(this.fates[variant], fate);
      if (!isDropped && p > 0) this.leastP[variant] = Math.min(this.leastP[variant], p);
      if (fate !== Fate.NotInCovariance || rank < this.ranks[variant]) continue;
      this.ranks[variant] = rank;
      this.z[variant] = sign * z;
      this.beta[variant] = sign * beta;
      if (p === 0) this.zeros.set(variant, this.leastP);
    }
  }
}
