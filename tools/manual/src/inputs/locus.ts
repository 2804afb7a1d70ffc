// What fine-mapping takes: one locus's statistics, its LD, and a trait.
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { writeNpy } from '@locusmesh/formats';
import { Random, toMatrix } from '@locusmesh/math';
import { centred, innerProduct, writeFiles } from '@locusmesh/testing';
import { type Study, type Variant, covarianceOf } from './study';
import { type Files, labelled, table } from './text';

const CAUSAL = 11;

function statisticFiles({ folder, gwas, byId }: Study): Files {
  const rows = gwas.filter(({ chrom }) => chrom === '1');
  const ids = rows.map(({ variant }) => variant);
  const variants = ids.map((id) => byId.get(id) as Variant);
  const sds = variants.map((variant) => Math.sqrt(covarianceOf(variant, variant)));
  const ld = variants.map((a, i) => variants.map((b, j) => covarianceOf(a, b) / (sds[i] * sds[j])));
  writeNpy(join(folder, 'ld.npy'), toMatrix(ld, 'ld'));
  const scores = rows.map(({ variant, z }) => [variant, z]);
  const effects = table(Object.keys(rows[0]).join(' '), rows.map(Object.values));
  const signals = rows.map(({ variant, z }) => [variant, Number(z) ** 2 / 2]);
  return {
    'z.tsv': table('variant z', scores),
    'ld.tsv': labelled(ids, ids, ld),
    'locus.z': table('', scores, ' '),
    'locus.ld': table('', ld, ' '),
    'gwas.tsv': effects,
    'eqtl.tsv': effects,
    'gwas_lbf.tsv': table('variant L1', signals),
    'eqtl_lbf.tsv': table('variant L1', signals),
  };
}

function traitFiles({ people, locus }: Study): Files {
  const random = new Random(1, 'trait');
  const y = locus[CAUSAL].copies.map((count) => count + random.normal());
  const ids = locus.map(({ id }) => id);
  const columns = locus.map(({ copies }) => centred(copies));
  const traits = people.map((id, i) => [id, y[i]]);
  const xtx = columns.map((a) => columns.map((b) => innerProduct(a, b)));
  const xty = columns.map((column, j) => [ids[j], innerProduct(column, y)]);
  const series = people.map((_, i) => [i, 3 * Number(i > 40) + random.normal()]);
  return {
    'ldl.tsv': table('IID y', traits),
    'traits.tsv': table('IID ldl', traits),
    'ldl.txt': y.join('\n'),
    'XtX.tsv': labelled(ids, ids, xtx),
    'Xty.tsv': table('variant Xty', xty),
    'series.tsv': table('time y', series),
  };
}

function qtlbhmFiles({ gwas }: Study): Files {
  const statistics = gwas.map(({ chrom, pos, z }) => [`gene${chrom}`, `chr${chrom}.${pos}`, Number(z) / 10, 0.1]);
  const open = [...new Set(gwas.map(({ chrom }) => chrom))].map((chrom) => [`chr${chrom}`, 0, 1_600_000, 'open']);
  return { 'statistics.txt.gz': gzipSync(table('', statistics)), 'annotation.bed.gz': gzipSync(table('', open)) };
}

export function writeLocus(study: Study): void {
  writeFiles({ ...statisticFiles(study), ...traitFiles(study), ...qtlbhmFiles(study) }, study.folder);
}
