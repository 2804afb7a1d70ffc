// Bundles the report's script for the browser, as a string that the report inlines.
import { mkdirSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const { outputFiles } = await build({
  entryPoints: ['libs/report/src/browser/main.ts'],
  bundle: true,
  minify: true,
  format: 'iife',
  target: 'es2022',
  write: false,
  banner: {
    js: '/*! Includes Observable Plot, © Observable, Inc., and D3, © Mike Bostock, both under the ISC licence. */',
  },
});
mkdirSync('libs/report/src/generated', { recursive: true });
writeFileSync(
  'libs/report/src/generated/browser-script.ts',
  `// Generated from src/browser. Do not edit.\nexport const BROWSER_SCRIPT: string = ${JSON.stringify(outputFiles[0].text)};\n`,
);
