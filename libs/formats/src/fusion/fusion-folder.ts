// A folder X of models, perhaps listed by X.pos beside it. Names are relative to the folder that holds X.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { badFile, quote } from '@locusmesh/errors';
import { openTable } from '../table/open-table';
import { type FusionModel, readFusionModel } from './fusion-model';

const ENDING = /\.wgt\.RDat$/i;

const listName = (folder: string): string => `${basename(resolve(folder))}.pos`;

/** The file of each gene. */
async function listModels(folder: string, locate: (name: string) => string): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  const list = locate(listName(folder));
  if (existsSync(list)) {
    const table = await openTable(list, { knownColumns: ['WGT', 'ID'] });
    const [file, id] = [table.requireColumn('WGT'), table.requireColumn('ID')];
    await table.forEachRow((row) => {
      if (files.has(row.text(id))) throw row.error('DUPLICATE_ID', `the gene ${quote(row.text(id))} is repeated.`);
      files.set(row.text(id), row.text(file));
    });
  } else {
    const names = readdirSync(folder).filter((name) => ENDING.test(name) && !name.startsWith('.'));
    for (const name of names.sort()) files.set(name.replace(ENDING, ''), `${basename(resolve(folder))}/${name}`);
  }
  if (files.size) return files;
  throw badFile('EMPTY_FILE', { path: folder }, 'it holds no FUSION models, whose names end in .wgt.RDat.');
}

/** The .pos and the files that it names, or nothing if there is none. */
export async function filesOfFusionFolder(folder: string): Promise<string[]> {
  const locate = (name: string): string => resolve(dirname(folder), name);
  if (!existsSync(locate(listName(folder)))) return [];
  return [listName(folder), ...(await listModels(folder, locate)).values()];
}

/** `locate` turns a name into a path. */
export async function forEachFusionModel(
  folder: string,
  locate: (name: string) => string,
  visit: (gene: string, model: FusionModel) => void,
): Promise<void> {
  for (const [gene, name] of await listModels(folder, locate)) visit(gene, await readFusionModel(locate(name)));
}
