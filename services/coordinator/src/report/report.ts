import { writeFileSync } from 'node:fs';
import type { ReportRequest } from '@locusmesh/contracts';
import { badFile, badInput, quote } from '@locusmesh/errors';
import { readText, refuseNoRows } from '@locusmesh/formats';
import { LARGEST_DOCUMENT } from '@locusmesh/formats/limits';
import { groupBy } from '@locusmesh/math/collections';
import { type TwasReport, isDrawn, plainFormatting, renderExplorer } from '@locusmesh/report/explorer';
import type { Context, Handler } from '@locusmesh/runtime';
import { readCytobands } from './cytobands';
import { type TwasRow, readInputs } from './inputs';
import { type JoinedLocus, type Window, joinLocus } from './join-locus';
import { writeNumberTables } from './number-tables';

const GENOME_WIDE = -Math.log10(5e-8);
const LISTED_GENES = 10;

function checkFlags({ pvalthresh, metaPresent, metaThresh, ideogramPresent, cytobandDs }: ReportRequest): void {
  if (!(pvalthresh >= 1 && pvalthresh < Infinity)) {
    throw badInput(
      'BAD_OPTION',
      `--pvalthresh is -log10 p, so it must be at least 1, not ${pvalthresh}; for p = 5e-8, give 7.3.`,
    );
  }
  if (metaPresent && metaThresh === undefined)
    throw badInput('MISSING_OPTION', '--meta-present needs --meta-thresh, a p-value.');
  if (ideogramPresent && cytobandDs === undefined)
    throw badInput('MISSING_OPTION', '--ideogram-present needs --cytoband-ds.');
}

/** The primary tissue's rows first, and then those of the tissues to compare it with. */
function byTissue(
  rows: TwasRow[],
  { twasResult: path, primaryTissue, multipleTissues }: ReportRequest,
): Map<string, TwasRow[]> {
  const tissues = groupBy(rows, ({ tissue }) => tissue);
  if (!rows.length) throw refuseNoRows({ path });
  const primary = primaryTissue ?? (tissues.size === 1 ? rows[0].tissue : undefined);
  const primaryRows = primary === undefined ? undefined : tissues.get(primary);
  if (primary === undefined || !primaryRows) {
    const cause = primary === undefined ? 'there are several tissues' : `there is no tissue ${quote(primary)}`;
    throw badFile(
      'UNKNOWN_TISSUE',
      { path },
      `${cause}; --primary-tissue must be one of ${[...tissues.keys()].map(quote).join(', ')}.`,
    );
  }
  return new Map([[primary, primaryRows], ...(multipleTissues ? tissues : [])]);
}

/** By rising number. A number that stands for several windows or traits gets a suffix in its later ids. */
function windowsOf(rows: TwasRow[]): Window[] {
  const all = rows.flatMap(({ locus, chrom, trait }) => (locus ? { ...locus, chrom, trait } : []));
  const distinct = [...new Map(all.map((window) => [JSON.stringify(window), window])).values()];
  const groups = groupBy(
    distinct.sort((a, b) => Number(a.number) - Number(b.number) || 0),
    ({ number }) => number,
  );
  return [...groups.values()].flatMap((group) =>
    group.map((window, i) => ({ ...window, id: i ? `${window.number}-${i + 1}` : window.number })),
  );
}

function warnOfGaps(loci: JoinedLocus[], request: ReportRequest, context: Context): void {
  if (!loci.length) context.warn(`No row of ${request.twasResult} defines a locus, so the report is empty.`);
  const hollow = [
    ...new Set(
      loci.flatMap(({ locus }) =>
        locus.genes.filter((gene) => isDrawn(gene) && gene.correlation === null).map(({ label }) => label),
      ),
    ),
  ];
  if (hollow.length) {
    const names =
      hollow.slice(0, LISTED_GENES).join(', ') +
      (hollow.length > LISTED_GENES ? ` and ${hollow.length - LISTED_GENES} more` : '');
    context.warn(`${request.predExpCorr} has no correlation with the index gene for ${names}; they are drawn hollow.`);
  }
  const bare = loci.filter(({ gwasRowCount }) => !gwasRowCount).map(({ window }) => window.number);
  if (bare.length) context.warn(`${request.allGwas} has no variants for locus ${bare.join(', ')}.`);
}

async function describeReport(loci: JoinedLocus[], request: ReportRequest, context: Context): Promise<TwasReport> {
  const { studyName, refExprName, metaThresh, cytobandDs } = request;
  const windows = loci.map(({ window }) => window);
  const allowed = context.isOnServer ? plainFormatting : (html: string): string => html;
  const hasIdeogram = request.ideogramPresent && cytobandDs !== undefined;
  return {
    kind: 'twas',
    title: 'TWAS loci',
    subtitle: [studyName && `Study: ${studyName}`, refExprName && `Expression reference: ${refExprName}`]
      .filter(Boolean)
      .join(' · '),
    loci: windows.map(({ id, number, chrom, start, stop, index, trait }) => ({
      id,
      chrom,
      start,
      stop,
      label: `Locus ${number} : chr ${chrom} : ${start}, ${stop} : ${index} : ${trait}`,
    })),
    geneThreshold: request.pvalthresh,
    variantThreshold: GENOME_WIDE,
    hasConditional: request.conditionalPresent,
    metaThreshold: request.metaPresent && metaThresh ? -Math.log10(metaThresh) : undefined,
    ideogram: hasIdeogram
      ? {
          build: request.genomeBuild,
          bands: await readCytobands(
            cytobandDs,
            windows.map(({ chrom }) => chrom),
          ),
        }
      : undefined,
    html: {
      header: allowed(request.headDetails),
      methods: allowed(request.methodDetails),
      footer: allowed(request.addUi),
    },
  };
}

export const handler: Handler<'report'> = {
  async run(request, context) {
    checkFlags(request);
    const inputs = await readInputs(request);
    const tissues = byTissue(inputs.twas.items, request);
    const [primaryRows] = tissues.values();
    const loci = windowsOf(primaryRows).map((window) => joinLocus(window, tissues, inputs));
    warnOfGaps(loci, request, context);
    const page = renderExplorer({
      report: await describeReport(loci, request, context),
      loci: loci.map(({ locus }) => locus),
      extraScript: request.addServer && (await readText(request.addServer, LARGEST_DOCUMENT)),
    });
    writeFileSync(context.output('report.html'), page);
    if (request.tables) writeNumberTables(loci, request, context);
    return { nLoci: loci.length };
  },
};
