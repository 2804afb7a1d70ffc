// What shrinkage takes: noisy effects, in one condition and in several.
import { gzipSync } from 'node:zlib';
import { Random } from '@locusmesh/math';
import { type Files, labelled, table } from './text';

const TISSUES = ['Liver', 'Lung', 'Skin', 'Blood', 'Nerve'];
const [GENES, VARIANTS_PER_GENE] = [40, 12];
const FASTQTL_HEADER = 'gene_id variant_id tss_distance ma_samples ma_count maf pval_nominal slope slope_se';

/** Lin's (1989) approximation. */
const pOf = (z: number): number => Math.exp(-0.717 * Math.abs(z) - 0.416 * z * z);

/** Each gene's first variant, and a few others, act alike in every tissue: upwards in odd genes, and downwards in even ones. */
function fastQtl(tissue: string): Uint8Array {
  const random = new Random(1, tissue);
  const rows = Array.from({ length: GENES * VARIANTS_PER_GENE }, (_, at) => {
    const gene = Math.floor(at / VARIANTS_PER_GENE);
    const hasEffect = at % VARIANTS_PER_GENE === 0 || at % 29 === 0;
    const z = random.normal() + Number(hasEffect) * (gene % 2 ? 7 : -7);
    return [`gene${gene}`, `chr1_${1000 + at}_A_G_b38`, 0, 9, 9, 0.2, pOf(z), z / 10, 0.1];
  });
  return gzipSync(table(FASTQTL_HEADER, rows));
}

export function effectFiles(): Files {
  const random = new Random(1, 'effects');
  const ids = Array.from({ length: 60 }, (_, i) => `effect${i}`);
  const inTissues = (value: (row: number) => number): string => {
    const rows = ids.map((_, i) => TISSUES.map(() => value(i)));
    return labelled(ids, TISSUES, rows);
  };
  const estimates = ids.map((id, i) => [id, random.normal() * (i % 3 ? 1 : 4), 1]);
  const identity = TISSUES.map((a) => TISSUES.map((b) => Number(a === b)));
  const results = Object.fromEntries(TISSUES.map((tissue) => [`${tissue}.allpairs.txt.gz`, fastQtl(tissue)]));
  return {
    ...results,
    'tissues.list': Object.keys(results).join('\n'),
    'effects.tsv': table('id beta se', estimates),
    'more_effects.tsv': table('id beta se', estimates.slice(30)),
    'means.tsv': table('id x s', estimates),
    'more_means.tsv': table('id x s', estimates.slice(30)),
    'strong_z.tsv': inTissues((i) => random.normal() + (i % 2 ? 5 : -5)),
    'V.tsv': labelled(TISSUES, TISSUES, identity),
    'all_b.tsv.gz': gzipSync(inTissues(() => random.normal() / 10)),
    'all_s.tsv.gz': gzipSync(inTissues(() => 0.1)),
  };
}
