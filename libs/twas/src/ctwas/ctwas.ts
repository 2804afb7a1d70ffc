import { type CtwasOptionsDefaults, ctwasOptionsDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput, quote } from '@locusmesh/errors';
import { type LdOperator, matrixLd } from '@locusmesh/finemap/core';
import { type MatrixLike, toMatrix, withKernelScope } from '@locusmesh/math';
import { type EmStep, type PriorOptions, estimatePriors } from './estimate-priors';
import { type LocusFit, finemapLocus, needsLd } from './finemap-locus';
import { type GeneWeights, weightedVariance } from './gene-ld';
import { type Group, groupName } from './groups';
import { type GroupSummary, summariseGroups } from './parameters';
import { type Screening, screenRegion } from './screen';

/** `variants` are places among its region's, and `weights` are for standardised genotypes. */
export interface CtwasGene extends Group, GeneWeights {
  id: string;
  /** Default: from the weights, the variants' z-scores and their LD. */
  z?: number;
}

/** z-scores, LD and weights all count the same allele of each variant. */
export interface CtwasRegion {
  id: string;
  z: ArrayLike<number>;
  /** Correlations (r, not r²). Without them the region gets one effect, and its genes need their own z. */
  ld?: MatrixLike;
  genes: CtwasGene[];
}

type Estimation = 'niterPrefit' | 'niter' | 'emTol' | 'minPSingleEffect' | 'thin' | 'seed' | 'groupPriorVarStructure';
type Selection = 'nullMethod' | 'minVar' | 'minGene' | 'minSnpPval' | 'minNonSnpPip';
type Fitting = 'coverage' | 'minAbsCorr' | 'tol' | 'maxIter' | 'enrichmentTest' | 'alternative';

export interface CtwasInput
  extends
    Partial<Pick<CtwasOptionsDefaults, Estimation | Selection | Fitting>>,
    Pick<PriorOptions, 'initGroupPrior' | 'initGroupPriorVar'> {
  regions: CtwasRegion[];
  /** The most effects in a region. Default: 5. */
  L?: number;
  minGenePval?: number;
  gwasN?: number;
}

export interface CtwasRegionResult extends Screening {
  id: string;
  geneZ: number[];
  /** Of a selected region. Its variables are the genes and then the variants. */
  fit?: LocusFit;
}

export interface CtwasResult {
  parameters: GroupSummary[];
  /** With a value for each row of `parameters`. */
  trace: EmStep[];
  regions: CtwasRegionResult[];
  warnings: string[];
}

function ldOf({ id, z, ld }: CtwasRegion): LdOperator | undefined {
  const matrix = ld && toMatrix(ld, `The LD of ${quote(id)}`);
  if (!matrix || (matrix.rows === z.length && matrix.columns === z.length)) return matrix && matrixLd(matrix);
  const sizes = `${matrix.rows} × ${matrix.columns}, but it has ${z.length} z-scores`;
  throw badInput('SIZES_DIFFER', `The LD of ${quote(id)} is ${sizes}.`);
}

function geneScores(region: CtwasRegion): number[] {
  if (!Array.from(region.z).every(Number.isFinite))
    throw badInput('MISSING_VALUE', `A z-score of ${quote(region.id)} is missing or infinite.`);
  return withKernelScope(() => {
    const ld = ldOf(region);
    return region.genes.map((gene) => {
      const terms = Array.from(gene.variants, (variant, k) => gene.weights[k] * region.z[variant]);
      const score = terms.reduce((total, term) => total + term, 0);
      const z = gene.z ?? (ld ? score / Math.sqrt(weightedVariance(ld, gene)) : NaN);
      if (Number.isFinite(z + score)) return z;
      throw badInput('MISSING_VALUE', `${quote(gene.id)} needs weights on its region's variants, and either z or LD.`);
    });
  });
}

/** Fine-maps genes and variants together, under priors learned from all regions (Zhao et al. 2024). */
export function ctwas(input: CtwasInput): CtwasResult {
  const options = withDefaults(ctwasOptionsDefaults, { ...input, l: input.L });
  const byName = new Map(input.regions.flatMap(({ genes }) => genes.map((gene) => [groupName(gene), gene] as const)));
  const [names, groups] = [[...byName.keys()], [...byName.values()]];
  if (!groups.length) throw badInput('NO_GENES', 'No region holds a gene.');
  const scores = input.regions.map((region) => {
    const z = geneScores(region);
    const genes = region.genes.map((gene, g) => ({ ...gene, z: z[g], group: names.indexOf(groupName(gene)) }));
    return { genes, variantZ: Float64Array.from(region.z) };
  });
  const estimate = estimatePriors(scores, groups, options);
  const regions = input.regions.map((region, i): CtwasRegionResult => {
    const geneZ = scores[i].genes.map(({ z }) => z);
    const screened = { id: region.id, geneZ, ...screenRegion(scores[i], estimate, options) };
    if (!screened.selected) return screened;
    const locus = { ...scores[i], variants: Array.from(region.z, (_, j) => j) };
    const fit = withKernelScope(() =>
      finemapLocus(locus, needsLd(options) ? ldOf(region) : undefined, estimate, options),
    );
    return { ...screened, fit };
  });
  const { trace, warnings } = estimate;
  return { parameters: summariseGroups(groups, estimate, options), trace, regions, warnings };
}
