// Times whole commands on inputs of its own, and checks their answers. docs/performance.md explains it.
import { parseArgs } from 'node:util';
import { didYouMean } from '@locusmesh/errors';
import type { Measurement } from './measure';
import { type Setting, compare, inEmptyFolder, runInto, runPeer } from './runner';
import type { Workload } from './workload';
import { cohortWorkloads } from './workloads/cohorts';
import { finemapWorkloads } from './workloads/finemap';
import { shrinkageWorkloads } from './workloads/shrinkage';
import { studyWorkloads } from './workloads/studies';

const WORKLOADS = [...finemapWorkloads, ...cohortWorkloads, ...shrinkageWorkloads, ...studyWorkloads];
const switchedOn = { type: 'boolean' } as const;
const { values: flags, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '3' },
    scale: { type: 'string', default: '1' },
    growth: switchedOn,
    threads: switchedOn,
    'no-blas': switchedOn,
    again: switchedOn,
  },
});
const [runs, scale] = [Number(flags.runs), Number(flags.scale)];

const show = ({ seconds, processorSeconds, megabytes }: Measurement): string =>
  `${seconds.toFixed(2)} s (${processorSeconds.toFixed(2)} of processor time), ${megabytes.toFixed(0)} MB`;
const ratio = (a: Measurement, b: Measurement): string => `${(a.seconds / b.seconds).toFixed(2)} times`;

/** The setting that a flag sets beside the usual one. */
function otherSetting(): [label: string, Setting] | undefined {
  if (flags.growth) return ['at ten times the size', { scale: 10 * scale }];
  if (flags.threads) return ['on two threads', { scale, threads: 2 }];
  return flags['no-blas'] ? ['without OpenBLAS', { scale, env: { LOCUSMESH_BLAS: 'off' } }] : undefined;
}

function runTwice(workload: Workload): Promise<string> {
  return inEmptyFolder(async (out) => {
    const first = await runInto(out, workload, { scale, threads: 2 });
    return `${show(first)} on two threads; again, ${show(await runInto(out, workload, { scale, threads: 2 }))}`;
  });
}

async function describe(workload: Workload): Promise<string> {
  if (flags.again) return runTwice(workload);
  const other = otherSetting();
  const [usual, varied] = await compare(workload, other ? [{ scale }, other[1]] : [{ scale }], runs);
  if (other) {
    const change = flags.threads ? `${ratio(usual, varied)} as fast` : `${ratio(varied, usual)} as long`;
    return `${show(usual)}; ${other[0]}, ${show(varied)}: ${change}`;
  }
  const peer = scale === 1 && (await runPeer(workload));
  return peer ? `${show(usual)}; ${workload.peer?.name}, ${show(peer)}: ${ratio(peer, usual)} as long` : show(usual);
}

const known = WORKLOADS.map(({ name }) => name);
const unknown = names.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no workload ${unknown}.${didYouMean(unknown, known)}`);
for (const workload of WORKLOADS.filter(({ name }) => !names.length || names.includes(name))) {
  const line = await describe(workload).catch((error: unknown) => {
    process.exitCode = 1;
    return `FAILED. ${(error as Error).message}`;
  });
  console.log(`${workload.name}: ${line}`);
}
