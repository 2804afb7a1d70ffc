// Bundler plugins that put off what a package does as it loads, and we seldom need.
import { readFileSync } from 'node:fs';
import type { Plugin } from 'esbuild';

/** commander loads child_process, which takes 10 ms, for a kind of subcommand that we do not have. */
export const lazyChildProcess: Plugin = {
  name: 'lazy-child-process',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes('commander') ? { path: 'child_process', namespace: 'lazy' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, () => ({
      contents: `exports.spawn = (...args) => process.getBuiltinModule('node:child_process').spawn(...args);`,
    }));
  },
};

const LAZY_NUMBER_FORMAT = `
function lazyNumberFormat(locale) {
  let real;
  const isPlain = (value) => Number.isInteger(value) && Math.abs(value) < 1000;
  return { format: (value) => (isPlain(value) ? String(value) : (real ??= new Intl.NumberFormat(locale)).format(value)) };
}`;

/** Plot makes an `Intl.NumberFormat`, which reads locale data for 20 ms. */
export const lazyNumberFormat: Plugin = {
  name: 'lazy-number-format',
  setup(bundler) {
    bundler.onLoad({ filter: /@observablehq[\\/]plot[\\/].*\.js$/ }, ({ path }) => {
      const text = readFileSync(path, 'utf8');
      const lazy = text.replaceAll('new Intl.NumberFormat(', 'lazyNumberFormat(');
      return lazy === text ? undefined : { contents: lazy + LAZY_NUMBER_FORMAT };
    });
  },
};
