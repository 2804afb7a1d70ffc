// A reader for each folder of fixtures. Each is given a function that turns a file's name into its path.
import type { ReportRequest } from '@locusmesh/contracts';
import * as formats from '@locusmesh/formats';
import { readBeatriceLd, readBeatricePriors, readBeatriceScores } from '@locusmesh/formats/beatrice';
import { readFusionModel } from '@locusmesh/formats/fusion';
import { readLoci } from '@locusmesh/formats/loci';
import { type Panel, openDosageFiles, openImputeFolder, openPanel } from '@locusmesh/formats/panel';
import { forEachGeneCovariance, readPredictDb } from '@locusmesh/formats/predictdb';
import { readLabelledIntervals, readQtlStatistics } from '@locusmesh/formats/qtlbhm';
import { matrixOf, membersOf, readRData, stringsOf } from '@locusmesh/formats/rds';
import { readSampleTable } from '@locusmesh/formats/sample-matrix';
import { readStoredMatrix } from '@locusmesh/formats/stored-matrix';
import { openSumstats } from '@locusmesh/formats/sumstats';
import type { Context } from '@locusmesh/runtime';
import { readCytobands } from '../../../services/coordinator/src/report/cytobands';
import { readInputs } from '../../../services/coordinator/src/report/inputs';
import { readStudyFile } from '../../../services/coordinator/src/study/study-file';
import { readEarlierFit } from '../../../services/finemap/src/susie/starts';
import { readPeople } from '../../../services/ingest/src/ld/people';
import { readIds } from '../../../services/ingest/src/lists';
import { readStart } from '../../../services/shrinkage/src/flash/inputs';
import { readMashPrior } from '../../../services/shrinkage/src/mash/saved-fit';
import { readPrior } from '../../../services/shrinkage/src/normal-means/priors';
import { readUdFit } from '../../../services/shrinkage/src/ud/saved-fit';
import { readParams } from '../../../services/simulation/src/twas/params';

export type Target = (pathOf: (name: string) => string, changed?: string) => Promise<unknown>;

const VARIANTS = { path: 'z.tsv', ids: ['rs1', 'rs2', 'rs3'] };
const CONDITIONS = { path: 'bhat.tsv', ids: ['liver', 'blood'] };
const QUIET = { warn: () => undefined } as unknown as Context;

async function inTurn<Name>(names: Name[], read: (name: Name) => unknown): Promise<unknown[]> {
  const results: unknown[] = [];
  for (const name of names) results.push(await read(name));
  return results;
}

/** Inputs that have nothing to do with each other, so that only the changed one need be read. */
function eachOf(names: string[], read: (path: string) => unknown): Target {
  return (pathOf, changed) => inTurn(names.filter((name) => changed?.startsWith(name) ?? true).map(pathOf), read);
}

async function readCells(path: string): Promise<unknown> {
  const table = await formats.openTable(path, { knownColumns: ['variant'] });
  const [variant, pos, z] = ['variant', 'pos', 'z'].map((name) => table.requireColumn(name));
  const rows: unknown[] = [];
  await table.forEachRow((row) => {
    rows.push([row.text(variant), formats.readPosition(row, pos, 'pos'), row.numberOrMissing(z, 'z')]);
  });
  return rows;
}

async function readStudyRows(path: string): Promise<unknown> {
  const rows: unknown[] = [];
  const study = await openSumstats(path);
  await study.forEachRow(({ id, chrom, pos, effect, other, fault, association }) => {
    rows.push({ id, chrom, pos, effect, other, fault, ...association });
  });
  return [rows, study.warnings];
}

/** The second pass seeks to a region, by the index that the first made. */
async function readGenotypes(opening: Promise<Panel>): Promise<unknown> {
  const panel = await opening;
  return inTurn([undefined, { chrom: '1', from: 2000, to: 4000 }], async (region) => {
    const variants = await panel.variants(region);
    const describe = (i: number): unknown => [variants.id(i), variants.pos(i), variants.counted(i), variants.other(i)];
    const described = Array.from({ length: variants.count }, (_, i) => describe(i));
    return [panel.samples, described, await panel.dosages(variants)];
  });
}

async function readWorkspace(path: string): Promise<unknown> {
  const objects = [...(await readRData(path)).values()];
  return objects.map((object) => [matrixOf(object), stringsOf(object), [...(membersOf(object)?.keys() ?? [])]]);
}

async function readCovariances(path: string): Promise<unknown> {
  const genes: unknown[] = [];
  await forEachGeneCovariance(path, (covariance) => {
    genes.push([covariance.gene, covariance.matrixOf(VARIANTS.ids.map((id) => covariance.variants.find(id)))]);
  });
  return genes;
}

const readReportInputs: Target = async (pathOf) => {
  const names = [
    'twasResult',
    'knownGwas',
    'allGwas',
    'ldGwas',
    'dbGenes',
    'knownVariants',
    'weightTbl',
    'predExpCorr',
  ];
  const request = Object.fromEntries(names.map((name) => [name, pathOf(`${name}.tsv`)])) as unknown as ReportRequest;
  return [await readInputs(request), await readCytobands(pathOf('bands.tsv'), ['1'])];
};

export const TARGETS: Record<string, Target> = {
  table: eachOf(['tabs.tsv', 'semicolons.csv', 'spaces.txt', 'utf16.txt'], readCells),
  compressed: eachOf(['t.gz', 't.zip', 't64.zip', 't.zst'], readCells),
  sumstats: eachOf(['generic.tsv', 'plink2.tsv', 'neale.tsv', 'gwas.vcf'], readStudyRows),
  regions: (pathOf) => readLoci(pathOf('regions.tsv')),
  matrices: async (pathOf) => [
    await formats.readSquareMatrixFor(VARIANTS, pathOf('ld.tsv')),
    await formats.readVectorFor(VARIANTS, pathOf('z.tsv'), 'z'),
    await readSampleTable(pathOf('x.tsv')),
  ],
  npy: eachOf(['c.npy', 'fortran.npy'], formats.readNpy),
  'stored-matrix': (pathOf) =>
    inTurn(['mtx', 'rds', 'csv'], (format) => readStoredMatrix(pathOf(`ld.${format}`), format, 3)),
  rds: (pathOf) => readWorkspace(pathOf('objects.RData')),
  fusion: eachOf(['frame.wgt.RDat', 'matrix.wgt.RDat'], readFusionModel),
  sqlite: eachOf(['plain.db', 'constrained.db'], (path) => readPredictDb(path)),
  covariance: (pathOf) => readCovariances(pathOf('covariance.txt')),
  bed: (pathOf) => readGenotypes(openPanel({ bfile: pathOf('p') })),
  pgen: eachOf(['calls', 'dosages'], (pfile) => readGenotypes(openPanel({ pfile }))),
  vcf: eachOf(['p.vcf', 'p.vcf.gz'], (vcf) => readGenotypes(openPanel({ vcf }))),
  impute: async (pathOf) => readGenotypes(openImputeFolder(pathOf(''), (await readPeople(pathOf('p.sample'))).ids)),
  dosage: (pathOf) => readGenotypes(openDosageFiles([pathOf('chr1.txt')])),
  beatrice: async (pathOf) => {
    const scores = await readBeatriceScores(pathOf('z.txt'));
    return [
      scores,
      await readBeatricePriors(pathOf('prior.txt'), scores),
      await readBeatriceLd(pathOf('ld.txt'), scores),
    ];
  },
  qtlbhm: async (pathOf) => [
    await readQtlStatistics(pathOf('statistics.txt')),
    await readLabelledIntervals([pathOf('annotation.bed')]),
  ],
  lists: async (pathOf) => [
    (await readIds(pathOf('ids.txt'))).find('rs2'),
    await formats.readWordsByLine(pathOf('keep.txt')),
    await readParams(pathOf('params.txt'), () => undefined, QUIET),
  ],
  study: eachOf(['block.yaml', 'flow.yaml'], (path) => readStudyFile(path)),
  report: readReportInputs,
  prior: (pathOf) => readPrior(pathOf('g.json')),
  'susie-fit': (pathOf) => readEarlierFit(pathOf(''), VARIANTS),
  'mash-fit': async (pathOf) => [
    await readMashPrior(pathOf(''), CONDITIONS, 0),
    await readUdFit(pathOf(''), CONDITIONS),
  ],
  'flash-fit': async (pathOf) => readStart(pathOf(''), await formats.readMatrix(pathOf('data.tsv'))),
};
