// Finds S-MultiXcan's models and single-tissue results, and the tissue in each file's name.
import { join } from 'node:path';
import type { SmultixcanRequest } from '@locusmesh/contracts';
import { badFile, badInput, quote } from '@locusmesh/errors';
import { openTable } from '@locusmesh/formats';
import { filesIn, patternOf } from './gwas-files';

const LISTED_NAMES = 8;

/** Paths by tissue, in the order of the tissues' names. */
function byTissue(
  folder: string,
  names: string[],
  tissueOf: (name: string) => string | undefined,
  flags: string[],
): Map<string, string> {
  const refuse = (cause: string): Error => badFile('BAD_FILE_NAME', { path: folder }, cause);
  if (!names.length) throw refuse(`no file's name passes ${flags[0]}.`);
  const paths = new Map<string, string>();
  for (const name of names) {
    const tissue = tissueOf(name);
    if (tissue === undefined)
      throw refuse(`${flags[1]} finds no tissue in ${quote(name)}; it needs a group in brackets.`);
    if (paths.has(tissue)) throw refuse(`two files are of the tissue ${quote(tissue)}; narrow ${flags[0]}.`);
    paths.set(tissue, join(folder, name));
  }
  return new Map([...paths].sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function modelFiles({
  modelsFolder,
  modelsNameFilter,
  modelsNamePattern,
}: SmultixcanRequest): Map<string, string> {
  const flags = ['--models_name_filter', '--models_name_pattern'];
  const filters = (modelsNameFilter.length ? modelsNameFilter : ['db$']).map((source) => patternOf(flags[0], source));
  const pattern = patternOf(flags[1], modelsNamePattern ?? '^(?:TW_)?(.*?)(?:_0\\.5)?(?:\\.db)?$');
  const names = filesIn(modelsFolder).filter((name) => filters.some((filter) => filter.test(name)));
  return byTissue(modelsFolder, names, (name) => pattern.exec(name)?.at(1), flags);
}

export function resultFiles(
  folder: string,
  request: SmultixcanRequest,
  models: Map<string, string>,
): Map<string, string> {
  const flags = ['--metaxcan_filter', '--metaxcan_file_name_parse_pattern'];
  const sources = request.metaxcanFilter.length ? request.metaxcanFilter : ['.*csv'];
  const filters = sources.map((source) => patternOf(flags[0], source, { fromStart: true }));
  const pattern = patternOf(
    flags[1],
    request.metaxcanFileNameParsePattern ?? '^(?:.*TW_)?(.*?)(?:_0\\.5)?(?:\\.db)?(?:\\.csv.*)?$',
  );
  const names = filesIn(folder).filter((name) => filters.every((filter) => filter.test(name)));
  const results = byTissue(folder, names, (name) => pattern.exec(name)?.slice(1, 3).at(-1), flags);
  if ([...results.keys()].some((tissue) => models.has(tissue))) return results;
  const list = (paths: Map<string, string>): string =>
    [...paths.keys()].slice(0, LISTED_NAMES).map(quote).join(', ') + (paths.size > LISTED_NAMES ? ', …' : '');
  throw badInput(
    'TISSUES_DIFFER',
    `No tissue name of the models (${list(models)}) is one of the results' (${list(results)}); check --models_name_pattern and ${flags[1]}.`,
  );
}

/** Each gene's finite z-scores, by tissue. */
export async function readScores(
  results: Map<string, string>,
  idOf: (gene: string) => string,
): Promise<Map<string, Map<string, number>>> {
  const scores = new Map<string, Map<string, number>>();
  for (const [tissue, path] of results) {
    const table = await openTable(path, { knownColumns: ['gene', 'zscore'] });
    const [geneColumn, zColumn] = [table.requireColumn('gene'), table.requireColumn('zscore')];
    await table.forEachRow((row) => {
      const [gene, z] = [idOf(row.text(geneColumn)), row.numberOrMissing(zColumn, 'zscore')];
      if (Number.isFinite(z)) scores.set(gene, (scores.get(gene) ?? new Map<string, number>()).set(tissue, z));
    });
  }
  return scores;
}
