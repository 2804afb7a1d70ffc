import { gzipSync } from 'node:zlib';
import { BROWSER_SCRIPT } from '../generated/browser-script';
import { escapeMarkup } from '../markup';
import type { LocusCore, Report } from './data';
import { STYLE } from './style';

export interface ExplorerPage {
  report: Report;
  /** In the order of the report's menu. */
  loci: LocusCore[];
  /** The user's own JavaScript. */
  extraScript?: string;
}

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data: blob:";

/** Only these two can end a script early, and the escape means the same inside a string or a regular expression. */
const script = (source: string): string => `<script>${source.replace(/<(?=\/script|!--)/gi, '\\x3c')}</script>`;

/** Each locus is unpacked only when it is opened. Steps between positions compress far better than positions. */
function packLocus(locus: LocusCore, index: number): string {
  const steps = locus.variants.pos.map((pos, j, all) => pos - (j ? all[j - 1] : 0));
  const packed = gzipSync(JSON.stringify({ ...locus, variants: { ...locus.variants, pos: steps } }));
  // The header names the operating system, and the same study must give the same bytes on any.
  packed[9] = 255;
  return `<script type="application/octet-stream" id="locus-${index}">${packed.toString('base64')}</script>`;
}

/** One HTML file with its data, script and styles inside, which makes no network request. */
export function renderExplorer({ report, loci, extraScript }: ExplorerPage): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${escapeMarkup(report.title)} · locusmesh</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
</head>
<body>
<noscript>This report draws its figures with JavaScript. Save the file and open it in a browser.</noscript>
<script type="application/json" id="report">${JSON.stringify(report).replaceAll('<', '\\u003c')}</script>
${loci.map(packLocus).join('\n')}
${script(BROWSER_SCRIPT)}
${extraScript ? script(extraScript) : ''}
</body>
</html>
`;
}
