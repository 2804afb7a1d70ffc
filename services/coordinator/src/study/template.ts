import { resolve } from 'node:path';
import type { Study } from '@locusmesh/contracts';
import { type Plain, besideInput, mapInputs } from '@locusmesh/runtime';
import { readStudyFile } from './study-file';

/** A study file for a GWAS that is yet to come, with its paths resolved. The file itself holds the GWAS's place. */
export async function readTemplate(path: string): Promise<Study> {
  const written = (await readStudyFile(path, resolve(path))) as unknown as Plain;
  return mapInputs<string>('Study', written, (input) => besideInput(path, input)) as unknown as Study;
}
