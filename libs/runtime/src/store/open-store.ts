import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { badFile, badInput } from '@locusmesh/errors';
import type { S3Options } from '../s3/s3-store';
import { FolderStore } from './folder-store';
import { FORMAT, type Store } from './store';

export interface StoreOptions extends S3Options {
  /** A folder, or s3://BUCKET/PREFIX. */
  store: string;
}

export const isBucket = (location: string): boolean => /^s3:\/\//i.test(location);

/** Unless it `mustExist`, a store is made where there is none. */
export async function openStore(options: StoreOptions, { mustExist = false } = {}): Promise<Store> {
  const { store: path } = options;
  const notAStore = (): Error => badFile('NOT_A_STORE', { path }, 'this is not a store; name one with --store.');
  if (isBucket(path)) {
    const store = await (await import('../s3/s3-store')).S3Store.open(path, options, { mustExist });
    if (store) return store;
    throw notAStore();
  }
  if (/^\w+:\/\//.test(path)) throw badInput('BAD_OPTION', '--store must be a folder, or s3://BUCKET/PREFIX.');
  if (mustExist && !existsSync(join(path, FORMAT.key))) throw notAStore();
  return new FolderStore(path, true);
}
