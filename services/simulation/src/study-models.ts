import { TableWriter } from '@locusmesh/formats';
import { COVARIANCE_HEADER, type GeneModel, writePredictDb } from '@locusmesh/formats/predictdb';
import type { Context } from '@locusmesh/runtime';
import { type SimulatedGene, type SimulatedRegion, covarianceOf } from '@locusmesh/simulation/study';

export const geneId = ({ number }: SimulatedGene): string => `GENE${String(number).padStart(5, '0')}`;
export const geneName = ({ number }: SimulatedGene): string => `SIM${number}`;

/** One context's PredictDB model, with its covariances from the panel. */
export class ModelWriter {
  private readonly genes: GeneModel[] = [];
  private readonly covariances: TableWriter;

  constructor(
    readonly name: string,
    private readonly context: Context,
  ) {
    this.covariances = new TableWriter(context.output(`${name}.txt.gz`), COVARIANCE_HEADER, { separator: ' ' });
  }

  add(gene: SimulatedGene, { chrom, variants, genotypes }: SimulatedRegion): void {
    const id = geneId(gene);
    const weights = gene.weights.map(({ variant, weight }) => {
      const { id: rsid, pos, otherAllele, countedAllele: effectAllele } = variants[variant];
      return {
        rsid,
        varId: `chr${chrom}_${pos}_${otherAllele}_${effectAllele}_b38`,
        otherAllele,
        effectAllele,
        weight,
      };
    });
    this.genes.push({ id, name: geneName(gene), type: 'protein_coding', weights });
    for (const [i, { variant: j }] of gene.weights.entries()) {
      for (const { variant: k } of gene.weights.slice(i)) {
        this.covariances.row([id, variants[j].id, variants[k].id, covarianceOf(genotypes, j, k)]);
      }
    }
  }

  async close(): Promise<void> {
    this.covariances.close();
    await writePredictDb(this.context.output(`${this.name}.db`), this.genes);
  }
}
