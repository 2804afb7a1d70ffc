import { join } from 'node:path';
import type { FusionRequest } from '@locusmesh/contracts';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import { type Cell, FULL_PRECISION, openTable, writeRows } from '@locusmesh/formats';
import { readFusionModel } from '@locusmesh/formats/fusion';
import { openPanel } from '@locusmesh/formats/panel';
import { normaliseChromosome } from '@locusmesh/genetics';
import type { Handler } from '@locusmesh/runtime';
import { testGene } from './gene-test';
import { readPanelScores } from './panel-scores';

const COLUMNS = [
  ...['PANEL', 'FILE', 'ID', 'CHR', 'P0', 'P1', 'HSQ', 'BEST.GWAS.ID', 'BEST.GWAS.Z', 'EQTL.ID', 'EQTL.R2', 'EQTL.Z'],
  ...['EQTL.GWAS.Z', 'NSNP', 'NWGT', 'MODEL', 'MODELCV.R2', 'MODELCV.PV', 'TWAS.Z', 'TWAS.P'],
];
const MHC = { chrom: '6', after: 26e6, before: 34e6 };
/** With more of its genes skipped than this, a run says what to do about it. */
const MANY_SKIPPED = 0.05;

type Listed = Record<'FILE' | 'ID' | 'CHR', string> & Record<'P0' | 'P1', number> & { PANEL?: string };

/** The rows of the .pos that are on the chromosome. */
async function listGenes({ weights, chr }: FusionRequest): Promise<Listed[]> {
  const names = ['WGT', 'ID', 'CHR', 'P0', 'P1'];
  const table = await openTable(weights, { knownColumns: names });
  const [file, id, chrom, p0, p1] = names.map((name) => table.requireColumn(name));
  const panel = table.column('PANEL');
  const genes: Listed[] = [];
  const others = new Set<string>();
  await table.forEachRow((row) => {
    others.add(row.text(chrom));
    if (normaliseChromosome(row.text(chrom)) !== normaliseChromosome(chr)) return;
    const extent = { P0: row.finiteNumber(p0, 'P0'), P1: row.finiteNumber(p1, 'P1') };
    genes.push({
      PANEL: row.text(panel) || undefined,
      FILE: row.text(file),
      ID: row.text(id),
      CHR: row.text(chrom),
      ...extent,
    });
  });
  if (genes.length) return genes;
  const known = [...others].slice(0, 30).map(quote).join(', ') || 'none';
  throw badFile('NO_GENES', table, `no gene is on chromosome ${quote(chr)}, which --chr asks for; it has ${known}.`);
}

const isInMhc = ({ CHR, P0, P1 }: Listed): boolean =>
  normaliseChromosome(CHR) === MHC.chrom && P0 > MHC.after && P1 < MHC.before;

export const handler: Handler<'twas fusion'> = {
  async linkedFiles(request) {
    if (request.weightsDir !== undefined) return {};
    return { [request.weights]: (await listGenes(request)).map(({ FILE }) => ({ path: FILE })) };
  },

  async run(request, context) {
    if (!/^\w+$/.test(request.chr))
      throw badInput('BAD_OPTION', `--chr must name one chromosome, not ${quote(request.chr)}.`);
    const genes = await listGenes(request);
    const scores = await readPanelScores(
      request.sumstats,
      await openPanel({ bfile: request.refLdChr + request.chr }),
      context,
    );
    // WGT is found as if the .pos lay in --weights_dir.
    const origin = request.weightsDir === undefined ? request.weights : join(request.weightsDir, 'weights.pos');
    const [outside, inside]: Cell[][][] = [[], []];
    let nSkipped = 0;
    for (const [g, gene] of genes.entries()) {
      const { cells, skipped } = await testGene(
        await readFusionModel(context.linked(origin, gene.FILE)),
        scores,
        request,
      );
      if (skipped) context.warn(`${quote(gene.ID)} was skipped: ${skipped}.`);
      nSkipped += Number(skipped !== undefined);
      const row: Record<string, Cell> = { ...gene, ...cells };
      (isInMhc(gene) ? inside : outside).push(COLUMNS.map((column) => row[column]));
      context.progress('Testing genes', g + 1, genes.length);
    }
    if (nSkipped > MANY_SKIPPED * genes.length) {
      const advice = "Check that the GWAS has the panel's variants, or impute it to the panel first.";
      context.note(`${nSkipped} of ${plural(genes.length, 'gene')} had to be skipped. ${advice}`);
    }
    writeRows(context.output('twas.dat'), COLUMNS, outside, { digits: FULL_PRECISION });
    if (inside.length) writeRows(context.output('twas.dat.MHC'), COLUMNS, inside, { digits: FULL_PRECISION });
    return { nGenes: genes.length, nSkipped };
  },
};
