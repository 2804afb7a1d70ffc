// The task that fine-maps a batch of loci. Its input and output are JSON files that only `twas ctwas` knows.
import { readFileSync, writeFileSync } from 'node:fs';
import type { CtwasLociRequest } from '@locusmesh/contracts';
import { isLastingRefusal } from '@locusmesh/errors';
import type { LdOperator } from '@locusmesh/finemap/core';
import { withAsyncKernelScope } from '@locusmesh/math';
import type { Handler } from '@locusmesh/runtime';
import { type FinemapOptions, type Locus, type Priors, blockDiagonalLd, finemapLocus } from '@locusmesh/twas/ctwas';
import { type LdBlock, readLd } from './ld-blocks';

export interface LocusJob extends Locus {
  /** Its LD, region by region; none for one effect. `file` is a place among the request's stored matrices. */
  blocks: (LdBlock & { file: number })[];
}

export interface Batch {
  priors: Priors;
  options: FinemapOptions;
  /** Return each effect's values for the variants too, and not only for the genes. */
  allEffects: boolean;
  loci: LocusJob[];
}

export interface Fit {
  pip: number[];
  mean: number[];
  effects: { alpha: number[]; mu: number[] }[];
  sets: { effect: number; members: number[]; alpha: number[] }[];
  converged: boolean;
}

export type Outcome = Fit | { failure: string };

export const OUTCOMES_FILE = 'outcomes.json';

async function fit(
  locus: LocusJob,
  batch: Batch,
  { ldPanel: panel, ldFiles, ldFormat }: CtwasLociRequest,
): Promise<Fit> {
  const blocks: LdOperator[] = [];
  for (const block of locus.blocks)
    blocks.push(await readLd(panel === undefined ? { file: ldFiles[block.file], format: ldFormat } : { panel }, block));
  const ld = blocks.length ? blockDiagonalLd(blocks) : undefined;
  const { pip, coef, effects, sets, converged } = finemapLocus(locus, ld, batch.priors, batch.options);
  const listed = (values: Float64Array): number[] => [
    ...values.subarray(0, batch.allEffects ? pip.length : locus.genes.length),
  ];
  return {
    pip: [...pip],
    mean: [...coef],
    effects: effects.map(({ alpha, mu }) => ({ alpha: listed(alpha), mu: listed(mu) })),
    sets: sets.map(({ effect, members }) => ({ effect, members, alpha: members.map((j) => effects[effect].alpha[j]) })),
    converged,
  };
}

export const handler: Handler<'twas ctwas-loci'> = {
  async run(request, context) {
    const batch = JSON.parse(readFileSync(request.loci, 'utf8')) as Batch;
    const outcomes: Outcome[] = [];
    for (const locus of batch.loci) {
      try {
        outcomes.push(await withAsyncKernelScope(() => fit(locus, batch, request)));
      } catch (error) {
        if (!isLastingRefusal(error)) throw error;
        // Only a warning gets the user's own names for files back on a server.
        context.warn(error.message);
        outcomes.push({ failure: context.warnings().at(-1) ?? error.message });
      }
    }
    writeFileSync(context.output(OUTCOMES_FILE), JSON.stringify(outcomes));
    return {};
  },
};
