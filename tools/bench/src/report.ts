// Measures the report of a study with a million variants and about 200 loci. Needs chromium.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from '@locusmesh/math';
import { succeed } from '@locusmesh/testing';
import { inBrowser } from '@locusmesh/testing/browser';

const STUDY = '--regions 1700 --variants 1000000 --samples 500 --genes 10000';
const CHANGES = 40;

/** A script that gives the milliseconds from `action` until the page is ready and painted. */
const whenPainted = (action: string, isReady: string): string => `(async () => {
  const start = ${action};
  while (!(${isReady})) await new Promise((resolve) => setTimeout(resolve));
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - start;
})()`;

const folder = mkdtempSync(join(tmpdir(), 'locusmesh-report-'));
try {
  succeed(folder, `simulate study ${STUDY} --out .`);
  succeed(folder, 'run study.yaml --out results');
  const path = join(folder, 'results/report.html');
  const problems = await inBrowser(path, async (page) => {
    const opened = await page.evaluate<number>(whenPainted('0', 'document.querySelector("main svg")'));
    const loci = await page.evaluate<string[]>(
      'JSON.parse(document.getElementById("report").textContent).loci.map(({ id }) => id)',
    );
    const changes: number[] = [];
    for (const id of loci.slice(0, CHANGES)) {
      const change = `(location.hash = 'locus=${id}', performance.now())`;
      changes.push(
        await page.evaluate<number>(whenPainted(change, `document.querySelector('main[data-locus="${id}"] svg')`)),
      );
    }
    console.log(
      `${loci.length} loci in ${(statSync(path).size / 1e6).toFixed(1)} MB; it opens in ${opened.toFixed(0)} ms.`,
    );
    console.log(
      `A change of locus takes ${median(changes).toFixed(0)} ms at the median, and at most ${Math.max(...changes).toFixed(0)} ms.`,
    );
  });
  if (problems.length) throw new Error(problems.join('\n'));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
