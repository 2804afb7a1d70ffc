// Fails if anything recorded in promises/ is gone, or anything new is not recorded. With --record, adds what is new.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { surfaceLines } from './surface';

const SURFACE = 'promises/surface.txt';
const CONTRACTS = 'promises/contracts.binpb';
const RECORD = 'record it with `npm run promises -- --record`';

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

const recorded = readFileSync(SURFACE, 'utf8').split('\n').filter(Boolean);
const present = await surfaceLines();
const contracts = execFileSync('buf', ['build', '--exclude-source-info', '--as-file-descriptor-set', '--output', '-']);

const lacking = (lines: string[], others: string[]): string[] => lines.filter((line) => !others.includes(line));
const [gone, added] = [lacking(recorded, present), lacking(present, recorded)];
if (gone.length) fail(`Programs may rely on these, so they must stay:\n${gone.join('\n')}`);
if (spawnSync('buf', ['breaking', '--against', CONTRACTS], { stdio: 'inherit' }).status !== 0)
  fail('This change of proto/ would break its clients.');

if (process.argv.includes('--record')) {
  writeFileSync(SURFACE, `${present.join('\n')}\n`);
  writeFileSync(CONTRACTS, contracts);
} else if (added.length) fail(`This is new. If we mean to keep it, ${RECORD}:\n${added.join('\n')}`);
else if (!contracts.equals(readFileSync(CONTRACTS))) fail(`proto/ has changed. If that is meant, ${RECORD}.`);
