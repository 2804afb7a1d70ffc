import type { FrequencyAgreement, Methods, PooledStudyRequest, SumstatsResponse } from '@locusmesh/contracts';
import { type ErrorRecord, badFile, formatCount } from '@locusmesh/errors';
import {
  type Command,
  type Outputs,
  type PinnedInput,
  type Plain,
  type TaskRunner,
  methodOf,
  resolveRequest,
  summaryOf,
} from '@locusmesh/runtime';
import { matchingOf } from '../study/matching';

export interface CohortReport extends Pick<
  SumstatsResponse,
  'format' | 'nRows' | 'nKept' | 'nSwapped' | 'nStrandFlipped' | 'lambdaGc'
> {
  dropped: Record<string, number>;
  frequencies?: FrequencyAgreement;
  warnings: string[];
}

export interface Verdict {
  report?: CohortReport;
  failure?: ErrorRecord;
}

/**
 * Frequencies of the wrong allele give r near −1, and minor allele frequencies near 0. Neither limit is applied to
 * so few variants that r could be anything.
 */
const CORRELATION = { refusedBelow: -0.5, doubtedBelow: 0.8, fewestVariants: 20 };

function judge(report: CohortReport, path: string): Verdict {
  const { nCompared = 0, correlation = 1 } = report.frequencies ?? {};
  if (report.frequencies && !nCompared)
    report.warnings.push(
      'The file has no allele frequencies to compare with the panel, so a flipped allele would not show.',
    );
  if (nCompared < CORRELATION.fewestVariants || correlation >= CORRELATION.doubtedBelow) return { report };
  const finding = `allele frequencies correlate with the panel's at r = ${correlation.toFixed(2)}, over ${formatCount(nCompared)} variants`;
  if (correlation < CORRELATION.refusedBelow) {
    const cause = `its ${finding}, so they are of the other allele; check which column holds the effect allele.`;
    return { report, failure: badFile('FREQUENCIES_FLIPPED', { path }, cause).toRecord() };
  }
  report.warnings.push(`The ${finding}; check the ancestry, and that they are the effect allele's.`);
  return { report };
}

/** Reads a cohort's file as the run will, on the workers. A file that cannot be read is thrown as bad input. */
export async function checkCohort(
  file: PinnedInput,
  template: Plain,
  tasks: TaskRunner,
  signal: AbortSignal,
): Promise<Verdict> {
  const { study, meta, harmonise } = template as unknown as PooledStudyRequest;
  const run = async <C extends Command>(command: C, request: Plain): Promise<[Methods[C]['response'], Outputs]> => {
    const task = { command, request: resolveRequest(methodOf(command).request, request) };
    const { response, outputs } = await tasks.run(task, { signal });
    return [response, outputs];
  };

  const [read, { files, warnings }] = await run('ingest sumstats', { gwas: file, ...matchingOf(study) });
  const entry = `${file.entry}.harmonised.tsv`;
  const table = files.filter(({ name }) => name === 'sumstats.tsv').map((own) => ({ ...own, name: entry }));
  const sumstats: PinnedInput = { name: file.name, entry, files: table };
  const { ldPanel } = study;
  const [compared] = await Promise.all([
    ldPanel && run('ingest frequencies', { sumstats, ldPanel }),
    // A file that the meta-analysis cannot use would otherwise fail every cohort's run.
    run('ingest meta', { gwas: [harmonise ? sumstats : file], method: meta.method }),
  ]);
  const { format, nRows, nKept, nSwapped, nStrandFlipped, lambdaGc } = read;
  const losses = Object.entries(summaryOf('DroppedRows', { ...read.dropped }) as Record<string, number>);
  const report: CohortReport = {
    ...{ format, nRows, nKept, nSwapped, nStrandFlipped, lambdaGc },
    dropped: Object.fromEntries(losses.filter(([, count]) => count)),
    frequencies: compared ? compared[0].agreement : undefined,
    warnings: [...warnings],
  };
  return judge(report, file.name);
}
