import type { LdCovarianceRequest } from '@locusmesh/contracts';
import { TableWriter } from '@locusmesh/formats';
import type { PanelVariants } from '@locusmesh/formats/panel';
import { COVARIANCE_HEADER } from '@locusmesh/formats/predictdb';
import type { Genotypes } from '@locusmesh/genetics/genotypes';
import { FREQUENCY_SLACK } from '@locusmesh/genetics/harmonise';
import { correlate } from '@locusmesh/genetics/ld';
import type { Context } from '@locusmesh/runtime';
import type { LocatedGene, ModelVariant } from './model-variants';

const DIGITS = 12;

interface Measured extends ModelVariant {
  genotypes: Genotypes;
  frequency: number;
  variance: number;
}

/** The outputs of `ld covariance`, written a gene at a time. */
export class CovarianceTables {
  genes = 0;
  /** The model's names for the variants that the panel has. */
  readonly found = new Set<string>();
  private readonly covariances?: TableWriter;
  private readonly correlations?: TableWriter;
  private readonly variances?: TableWriter;

  constructor(
    private readonly request: LdCovarianceRequest,
    private readonly variants: PanelVariants,
    context: Context,
  ) {
    const open = (name: string, header: readonly string[]): TableWriter =>
      new TableWriter(context.output(`${name}.txt.gz`), header, { digits: DIGITS });
    const { covarianceOutput, correlationOutput, varianceOutput } = request;
    if (covarianceOutput || !(correlationOutput || varianceOutput))
      this.covariances = open('covariance', COVARIANCE_HEADER);
    if (correlationOutput) this.correlations = open('correlation', COVARIANCE_HEADER);
    if (varianceOutput) this.variances = open('variance', ['RSID', 'VALUE']);
  }

  add({ gene, members }: LocatedGene, genotypesOf: Map<number, Genotypes>): void {
    const measured = members.flatMap((member): Measured[] => {
      const genotypes = genotypesOf.get(member.variant);
      const moments = genotypes?.moments();
      if (!genotypes || !moments?.called) return [];
      return [
        { ...member, genotypes, frequency: moments.mean / 2, variance: moments.squares / (genotypes.sampleCount - 1) },
      ];
    });
    for (const { name, variance } of measured) {
      if (!this.found.has(name)) this.variances?.row([name, variance]);
      this.found.add(name);
    }
    const { minMafFilter = 0, maxMafFilter = 1, maxSnpsInGene = Infinity } = this.request;
    const usable = measured
      .filter(
        ({ frequency }) => frequency >= minMafFilter - FREQUENCY_SLACK && frequency <= maxMafFilter + FREQUENCY_SLACK,
      )
      .sort((a, b) => this.variants.pos(a.variant) - this.variants.pos(b.variant) || a.variant - b.variant);
    if (!usable.length || gene.weights.length > maxSnpsInGene) return;
    this.genes++;
    if (!this.covariances && !this.correlations) return;
    this.writeUsable(gene.id, usable);
    this.writeUnusable(gene.id, members, usable);
  }

  close(): void {
    for (const writer of [this.covariances, this.correlations, this.variances]) writer?.close();
  }

  private writeUsable(gene: string, usable: Measured[]): void {
    const r = new Float64Array(usable.length ** 2);
    correlate(
      usable.map(({ genotypes }) => genotypes),
      r,
    );
    for (const [i, a] of usable.entries()) {
      for (let j = i; j < usable.length; j++) {
        const b = usable[j];
        const correlation = a.sign * b.sign * r[i * usable.length + j];
        const scale = Math.sqrt(a.variance * b.variance);
        this.writePair(gene, a.name, b.name, correlation * scale, scale > 0 ? correlation : NaN);
      }
    }
  }

  private writeUnusable(gene: string, members: ModelVariant[], usable: Measured[]): void {
    const names = new Set(usable.map(({ name }) => name));
    for (const { name } of members) {
      if (names.has(name)) continue;
      for (const other of names.add(name))
        this.writePair(gene, other < name ? other : name, other < name ? name : other, NaN, NaN);
    }
  }

  private writePair(gene: string, first: string, second: string, covariance: number, correlation: number): void {
    this.covariances?.text(gene).text(first).text(second).number(covariance).endRow();
    this.correlations?.text(gene).text(first).text(second).number(correlation).endRow();
  }
}
