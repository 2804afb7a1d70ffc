import type { ColocRequest } from '@locusmesh/contracts';
import { badInput } from '@locusmesh/errors';
import {
  type AbfColocalisation,
  type ColocDataset,
  type Colocalisation,
  colocAbf,
  colocSignals,
  colocSusie,
} from '@locusmesh/finemap';
import { writeRows } from '@locusmesh/formats';
import type { Context, Handler } from '@locusmesh/runtime';
import { readAssociations, readLd, readSignals, readWeights } from './inputs';

type Result = Colocalisation & Partial<AbfColocalisation>;

const PAIR_COLUMNS = ['hit1', 'hit2', 'n_variants', 'pp_h0', 'pp_h1', 'pp_h2', 'pp_h3', 'pp_h4'];
const VARIANT_COLUMNS = ['hit1', 'hit2', 'variant', 'lbf1', 'lbf2', 'pp_h4'];

async function readDataset(
  path: string,
  trait: 1 | 2,
  request: ColocRequest,
  warnings: string[],
): Promise<ColocDataset> {
  return {
    rows: await readAssociations(path, warnings),
    n: request[`n${trait}`],
    type: request[`type${trait}`],
    sdY: request[`sdY${trait}`],
    s: request[`s${trait}`],
    priorWeights: await readWeights(request[`priorWeights${trait}`]),
  };
}

async function colocalise(request: ColocRequest, warnings: string[]): Promise<Result> {
  const { dataset1, dataset2, bf1, bf2, p1, p2, p12, overlapMin } = request;
  if (bf1 && bf2 && !dataset1 && !dataset2) {
    const signals1 = {
      ...(await readSignals(bf1, 1, warnings)),
      priorWeights: await readWeights(request.priorWeights1),
    };
    const signals2 = {
      ...(await readSignals(bf2, 2, warnings)),
      priorWeights: await readWeights(request.priorWeights2),
    };
    return colocSignals({ signals1, signals2, p1, p2, p12, overlapMin });
  }
  if (!dataset1 || !dataset2 || bf1 || bf2) {
    throw badInput('MISSING_OPTION', 'Give either --dataset1 with --dataset2, or --bf1 with --bf2.');
  }
  const input = {
    ...request,
    dataset1: await readDataset(dataset1, 1, request, warnings),
    dataset2: await readDataset(dataset2, 2, request, warnings),
  };
  if (request.method === 'susie')
    return colocSusie({ ...input, L: request.l, ...(await readLd(request.ld, request.ldVariants)) });
  if (request.ld) warnings.push('--ld was not used, as only --method susie needs it.');
  return colocAbf(input);
}

function writeTables({ ids, pairs, z1, z2 }: Result, context: Context): void {
  const pairRows = pairs.map(({ hit1, hit2, posteriors }) => [hit1, hit2, ids.length, ...posteriors]);
  writeRows(context.output('coloc.tsv'), PAIR_COLUMNS, pairRows);
  const variantRows = pairs.flatMap(({ hit1, hit2, lbf1, lbf2, ppH4 }) =>
    ids.map((id, j) => [hit1, hit2, id, lbf1[j], lbf2[j], ppH4[j], ...(z1 && z2 ? [z1[j], z2[j]] : [])]),
  );
  writeRows(context.output('variants.tsv'), [...VARIANT_COLUMNS, ...(z1 ? ['z1', 'z2'] : [])], variantRows);
}

export const handler: Handler<'finemap coloc'> = {
  async run(request, context) {
    const warnings: string[] = [];
    const result = await colocalise(request, warnings);
    for (const warning of [...warnings, ...result.warnings]) context.warn(warning);
    writeTables(result, context);
    const pairs = result.pairs.map(({ hit1, hit2, posteriors: [ppH0, ppH1, ppH2, ppH3, ppH4] }) => ({
      hit1,
      hit2,
      ppH0,
      ppH1,
      ppH2,
      ppH3,
      ppH4,
    }));
    for (const { hit1, hit2, ppH3, ppH4 } of pairs) {
      context.headline(
        `${hit1} and ${hit2}: one shared variant ${ppH4.toFixed(3)}, two distinct variants ${ppH3.toFixed(3)}.`,
      );
    }
    const { p1, p2, p12, sdY1, sdY2, nSignals1, nSignals2 } = result;
    return { nVariants: result.ids.length, p1, p2, p12, sdY1, sdY2, nSignals1, nSignals2, pairs };
  },
};
