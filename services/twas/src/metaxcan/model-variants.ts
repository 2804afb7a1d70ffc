import { basename } from 'node:path';
import { GrowingArray } from '@locusmesh/formats';
import { IdIndex } from '@locusmesh/formats/ids';
import { type GeneModel, type ModelWeight, readPredictDb } from '@locusmesh/formats/predictdb';
import { sum } from '@locusmesh/math';

/** Lists of numbers under numbered keys, held as chains in flat arrays. Each number is listed once, in rising order. */
export class Chains {
  private readonly heads = new GrowingArray(Int32Array);
  private readonly links = new GrowingArray(Int32Array);

  /** −1 if the key has none, or is itself −1. */
  first(key: number): number {
    return key >= 0 && key < this.heads.length ? this.heads.data[key] : -1;
  }

  next(member: number): number {
    return this.links.data[member];
  }

  add(key: number, member: number): void {
    while (this.heads.length <= key) this.heads.push(-1);
    while (this.links.length <= member) this.links.push(-1);
    this.links.data[member] = this.heads.data[key];
    this.heads.data[key] = member;
  }
}

/** The distinct variants of any number of models. An id that genes code by different alleles is several variants. */
export class ModelVariants {
  readonly ids = new IdIndex();
  readonly byId = new Chains();
  readonly rsid: string[] = [];
  readonly varId: (string | undefined)[] = [];
  readonly effectAllele: string[] = [];
  readonly otherAllele: string[] = [];

  get count(): number {
    return this.rsid.length;
  }

  add({ rsid, varId, effectAllele, otherAllele }: ModelWeight): number {
    const key = this.ids.add(rsid);
    for (let v = this.byId.first(key); v >= 0; v = this.byId.next(v)) {
      const hasAlleles = this.effectAllele[v] === effectAllele && this.otherAllele[v] === otherAllele;
      if (hasAlleles && this.varId[v] === varId) return v;
    }
    this.byId.add(key, this.count);
    this.varId.push(varId);
    this.effectAllele.push(effectAllele);
    this.otherAllele.push(otherAllele);
    return this.rsid.push(rsid) - 1;
  }
}

export interface Gene extends Omit<GeneModel, 'weights'> {
  /** Numbers in `ModelVariants`. */
  variants: Int32Array;
  weights: Float64Array;
}

/** A PredictDB model, small enough that every tissue's can be held at once. */
export interface Model {
  path: string;
  /** The file's name without its ending. */
  name: string;
  hasPhi: boolean;
  /** Those with weights, in the order of their ids. */
  genes: Gene[];
}

export async function readModel(path: string, variants: ModelVariants, snpKey?: string): Promise<Model> {
  const { genes, hasPhi } = await readPredictDb(path, { snpKey });
  const total = sum(genes.map(({ weights }) => weights.length));
  const [numbers, values] = [new Int32Array(total), new Float64Array(total)];
  let end = 0;
  const compact = (gene: GeneModel): Gene => {
    const start = end;
    for (const weight of gene.weights) {
      numbers[end] = variants.add(weight);
      values[end++] = weight.weight;
    }
    return { ...gene, variants: numbers.subarray(start, end), weights: values.subarray(start, end) };
  };
  const name = basename(path).replace(/\.(db|sqlite)(\.gz)?$/i, '');
  return { path, name, hasPhi, genes: genes.filter(({ weights }) => weights.length).map(compact) };
}

export const withoutVersion = (gene: string): string => gene.split('.')[0];
