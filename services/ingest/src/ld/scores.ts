import { writeFileSync } from 'node:fs';
import type { LdScoresRequest } from '@locusmesh/contracts';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import { type Cell, TableWriter } from '@locusmesh/formats';
import type { Site } from '@locusmesh/formats/panel';
import { FREQUENCY_SLACK, minorFrequency } from '@locusmesh/genetics/harmonise';
import { LdScorer } from '@locusmesh/genetics/ld';
import type { Handler } from '@locusmesh/runtime';
import { Selection, type SelectionCounts } from './selection';

const DEFAULT_WINDOW_KB = 1000;
const COMMON_MAF = 0.05;
/** No genetic map stays at 0 cM for this many base pairs. */
const LONGEST_UNMAPPED = 20_000_000;

interface Window {
  size: number;
  coordinateOf: (site: Site, rank: number) => number;
}

function windowOf({ ldWindKb, ldWindSnps, ldWindCm }: LdScoresRequest): Window {
  if ([ldWindKb, ldWindSnps, ldWindCm].filter((size) => size !== undefined).length > 1) {
    throw badInput('CONFLICTING_OPTIONS', 'Give only one of --ld-wind-kb, --ld-wind-snps and --ld-wind-cm.');
  }
  if (ldWindSnps !== undefined) return { size: ldWindSnps, coordinateOf: (_, rank) => rank };
  if (ldWindCm !== undefined) return { size: ldWindCm, coordinateOf: ({ cm }) => cm };
  return { size: 1000 * (ldWindKb ?? DEFAULT_WINDOW_KB), coordinateOf: ({ pos }) => pos };
}

/** Scores the variants that pass the filters, and counts the common ones. */
async function score(
  selection: Selection,
  request: LdScoresRequest,
  writer: TableWriter,
): Promise<{ counts: SelectionCounts; mCommon: number; isUnmapped: boolean }> {
  const { panel, sampleCount } = selection;
  const window = windowOf(request);
  const scorer = new LdScorer<Cell[]>(sampleCount, window.size, (cells, value) => writer.row([...cells, value]));
  const seen = new Set<string>();
  let last = { chrom: '', coordinate: 0, firstPos: 0 };
  let [rank, mCommon] = [0, 0];
  const isUnmapped = (): boolean => request.ldWindCm !== undefined && last.coordinate === 0;
  const counts = await selection.scan((site, genotypes, { mean }) => {
    const { chrom, id, pos } = site;
    const coordinate = window.coordinateOf(site, rank++);
    const isNew = chrom !== last.chrom;
    if (isNew ? seen.has(chrom) : coordinate < last.coordinate) {
      throw badFile('NOT_SORTED', panel, `${quote(id)} is out of order; LD scores need variants sorted by position.`);
    }
    if (isNew) scorer.endChromosome();
    seen.add(chrom);
    last = { chrom, coordinate, firstPos: isNew ? pos : last.firstPos };
    if (isUnmapped() && pos - last.firstPos > LONGEST_UNMAPPED) {
      throw badFile('NO_GENETIC_MAP', panel, `chromosome ${chrom} has no genetic positions; use --ld-wind-kb.`);
    }
    if (minorFrequency(mean / 2) > COMMON_MAF + FREQUENCY_SLACK) mCommon++;
    scorer.add([chrom, id, pos], coordinate, genotypes);
  });
  scorer.endChromosome();
  return { counts, mCommon, isUnmapped: isUnmapped() };
}

export const handler: Handler<'ld scores'> = {
  async run(request, context) {
    const selection = await Selection.open(request, context);
    const { panel, sampleCount } = selection;
    if (sampleCount < 3) throw badInput('TOO_FEW_SAMPLES', `LD scores need 3 samples or more, not ${sampleCount}.`);
    const writer = new TableWriter(context.output('ld.l2.ldscore.gz'), ['CHR', 'SNP', 'BP', 'L2'], { digits: 8 });
    const { counts, mCommon, isUnmapped } = await score(selection, request, writer).finally(() => writer.close());
    if (isUnmapped) context.warn(`${panel.path} has no genetic positions, so a whole chromosome is one window.`);
    writeFileSync(context.output('ld.l2.M'), `${counts.nVariants}\n`);
    writeFileSync(context.output('ld.l2.M_5_50'), `${mCommon}\n`);
    context.headline(`LD scores of ${plural(counts.nVariants, 'variant')} in ${plural(sampleCount, 'sample')}.`);
    return { counts, m: counts.nVariants, mCommon };
  },
};
