import { readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { S3Server, contentsOf, startLocusmesh, startServer, stopAll, succeed, tempFolder } from '@locusmesh/testing';

const folder = tempFolder();
const home = tempFolder();
const CACHE_BYTES = 2e6;
let s3, server, bed, region;

/** Not `succeed`, which would stop this process from reading the servers' logs. */
const run = (args) => startLocusmesh(folder, args, s3.env).ended;
const onServer = (args) => run(`${args} --server ${server.address}`);
const bytesOf = (requests, digest) =>
  requests.filter(({ url }) => url.includes(digest)).reduce((sum, { bytes = 0 }) => sum + bytes, 0);

beforeAll(async () => {
  s3 = await S3Server.start();
  // A panel of 10 MB, made of random bytes, since any byte is four genotypes.
  const [variants, people] = [8000, 5000];
  let seed = 1;
  const calls = Buffer.alloc(3 + (variants * people) / 4).map(() => (seed = (seed * 48271) % 2147483647) >> 8);
  calls.write('6c1b01', 'hex');
  const lines = (count, line) => Array.from({ length: count }, (_, i) => `${line(i + 1)}\n`).join('');
  writeFileSync(join(folder, 'panel.bed'), calls);
  writeFileSync(
    join(folder, 'panel.bim'),
    lines(variants, (i) => `1\trs${i}\t0\t${100 * i}\tA\tG`),
  );
  writeFileSync(
    join(folder, 'panel.fam'),
    lines(people, (i) => `${i} ${i} 0 0 0 -9`),
  );
  bed = contentsOf(folder)['panel.bed'];
  region = (from) => `ld matrix --bfile panel --region 1:${from}-${from + 10_000}`;
  server = await startServer(home, `--store ${s3.storeAt('a/b/')} --cache-bytes 2M`, s3.env);
});
afterAll(stopAll);

it('uploads a panel in parts, and fetches only the region that a task reads, once', async () => {
  expect(await onServer(`${region(400_000)} --out there`)).toMatchObject({ status: 0 });
  succeed(folder, `${region(400_000)} --out here`);
  expect(contentsOf(join(folder, 'there'))).toEqual(contentsOf(join(folder, 'here')));
  const requests = s3.takeRequests();
  expect(requests.filter(({ url }) => url.includes(bed) && url.includes('partNumber'))).toHaveLength(2);
  // The region's 101 variants take 126 kB. They lie in two blocks of 256 KiB, and the file's header in a third.
  expect(bytesOf(requests, bed)).toBeGreaterThan(126_000);
  expect(bytesOf(requests, bed)).toBeLessThanOrEqual(3 << 18);

  expect(await onServer(`${region(400_500)} --out near`)).toMatchObject({ status: 0 });
  expect(bytesOf(s3.takeRequests(), bed)).toBe(0);
});

it('reads a whole panel through a cache that is smaller, while S3 refuses, drops and cuts short requests', async () => {
  const args = 'ld scores --bfile panel --ld-wind-snps 1';
  await s3.become('flaky');
  expect(await onServer(`${args} --out scores`)).toMatchObject({ status: 0 });
  await s3.become('sound');
  expect(s3.takeRequests().filter(({ isFault }) => isFault).length).toBeGreaterThan(3);
  succeed(folder, `${args} --out own-scores`);
  expect(contentsOf(join(folder, 'scores'))).toEqual(contentsOf(join(folder, 'own-scores')));
  const cached = readdirSync(home, { recursive: true }).filter((name) => name.includes('/cache/'));
  const bytes = cached.reduce((sum, name) => sum + statSync(join(home, name)).size, 0);
  expect(bytes).toBeGreaterThan(CACHE_BYTES / 2);
  expect(bytes).toBeLessThanOrEqual(CACHE_BYTES);
});

it('fails a run clearly when the bucket is full, and stores no result', async () => {
  const results = s3.list('a/b/results');
  await s3.become('full');
  expect(await onServer(`${region(700_000)} --out full`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('the bucket takes no more (QuotaExceeded)'),
  });
  await s3.become('sound');
  expect(s3.list('a/b/results')).toEqual(results);
});

it('refuses an object whose bytes have changed', async () => {
  const fam = contentsOf(folder)['panel.fam'];
  const path = s3.pathOf(`a/b/blobs/${fam.slice(0, 2)}/${fam}`);
  await server.stop('SIGTERM');
  expect(Object.keys(contentsOf(join(home, '.locusmesh-cache')))).toEqual([]);
  writeFileSync(path, readFileSync(path, 'utf8').replace('1 1', '7 7'));
  server = await startServer(home, `--store ${s3.storeAt('a/b')}`, s3.env);
  expect(await onServer(`${region(100)} --out damaged`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`${fam} is missing or damaged`),
  });
});

it('frees what no kept run refers to, over several pages of a listing', async () => {
  expect(await onServer('simulate study --regions 2 --variants 200 --contexts 12 --out made')).toMatchObject({
    status: 0,
  });
  const gc = (flags) => run(`store gc --store ${s3.storeAt('a/b')} --grace-minutes 0 ${flags}`);
  const before = s3.list('a/b/blobs');
  expect((await gc('')).stdout).toMatch(/^Freed 0 bytes/);
  expect(s3.takeRequests().some(({ url }) => url.includes('continuation-token'))).toBe(true);
  expect((await gc('--keep-days 0')).stdout).toMatch(`6 runs, 4 results and ${before.length} files`);
  expect(s3.list('a/b')).toEqual(['format.json']);
});

it.each([
  ['serve --listen 127.0.0.1:0 --store s3://absent/x', {}, /s3:\/\/absent\/x: there is no such bucket/],
  [
    'serve --listen 127.0.0.1:0 --store s3://locusmesh',
    { AWS_ACCESS_KEY_ID: 'other' },
    /403 InvalidAccessKeyId; check/,
  ],
  ['store gc --store s3://locusmesh/other', {}, /this is not a store/],
  ['store gc --store gs://locusmesh', {}, /a folder, or s3:/],
])('explains why it cannot %s', async (args, env, sentence) => {
  expect((await startLocusmesh(home, args, { ...s3.env, ...env }).ended).stderr).toMatch(sentence);
});
