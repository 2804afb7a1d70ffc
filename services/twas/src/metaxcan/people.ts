// PrediXcan's genotypes, and the tables whose rows are its people.
import type { PredixcanRequest } from '@locusmesh/contracts';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import { openTable } from '@locusmesh/formats';
import { type Panel, type Samples, openDosageFiles, openPanel } from '@locusmesh/formats/panel';
import type { Context } from '@locusmesh/runtime';
import { requireSameSamples } from '../samples';

async function readSamples(path: string, panel: Panel): Promise<Samples> {
  const table = await openTable(path, { hasHeader: false });
  const samples: Samples = { ids: [], familyIds: [] };
  await table.forEachRow((row) => {
    if (!samples.ids.length && /^#?FID$/i.test(row.text(0))) return;
    samples.familyIds.push(row.text(0));
    samples.ids.push(row.text(Math.min(1, table.width - 1)));
  });
  if (samples.ids.length === panel.sampleIds.length) return samples;
  const cause = `it lists ${plural(samples.ids.length, 'sample')}, but ${panel.path} has dosages for ${panel.sampleIds.length}.`;
  throw badFile('SIZES_DIFFER', table, cause);
}

export async function openGenotypes(request: PredixcanRequest): Promise<{ panels: Panel[]; samples: Samples }> {
  const { textGenotypes, textSampleIds, vcfGenotypes, vcfMode } = request;
  if (textGenotypes.length && textSampleIds !== undefined && !vcfGenotypes.length) {
    const panel = await openDosageFiles(textGenotypes);
    return { panels: [panel], samples: await readSamples(textSampleIds, panel) };
  }
  if (textGenotypes.length || !vcfGenotypes.length)
    throw badInput('MISSING_OPTION', 'Give either --text_genotypes with --text_sample_ids, or --vcf_genotypes.');
  const vcfField = vcfMode && { genotyped: 'GT', imputed: 'DS' }[vcfMode];
  const panels: Panel[] = [];
  for (const vcf of vcfGenotypes) panels.push(await openPanel({ vcf, vcfField }));
  const ids = requireSameSamples(panels);
  return { panels, samples: { ids, familyIds: ids } };
}

/** Columns of a table with a row for each person, with NaN where missing. */
export async function readPeopleColumns(
  path: string,
  names: string[],
  { ids, missingCodes }: { ids: string[]; missingCodes: string[] },
  context: Context,
): Promise<number[][]> {
  const table = await openTable(path, { knownColumns: names });
  const columns = names.map((name) => table.requireColumn(name));
  const idColumn = table.column('IID');
  const codes = missingCodes.filter((code) => code.trim()).map(Number);
  const values = names.map((): number[] => []);
  let disagreement: string | undefined;
  await table.forEachRow((row) => {
    const expected = ids.at(values[0].length);
    if (idColumn >= 0 && expected !== undefined && row.text(idColumn) !== expected)
      disagreement ??= `line ${row.line}: IID is ${quote(row.text(idColumn))} where the genotypes have ${quote(expected)}`;
    for (const [k, column] of columns.entries()) {
      const value = missingCodes.includes(row.text(column)) ? NaN : row.numberOrMissing(column, names[k]);
      values[k].push(codes.includes(value) ? NaN : value);
    }
  });
  if (values[0].length !== ids.length)
    throw badFile(
      'SIZES_DIFFER',
      table,
      `it has ${plural(values[0].length, 'row')}, but the genotypes have ${plural(ids.length, 'sample')}.`,
    );
  if (disagreement) context.warn(`${path}, ${disagreement}. Rows are matched by their order, so check it.`);
  return values;
}
