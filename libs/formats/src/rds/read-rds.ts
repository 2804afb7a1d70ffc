import { badFile } from '@locusmesh/errors';
import { readBytes } from '../bytes/open-bytes';
import { LARGEST_R_FILE } from '../limits';
import { type RObject, membersOf } from './r-object';
import { Unserialiser } from './unserialise';
import { XdrInput } from './xdr-input';

const WORKSPACE_MAGIC = /^RD[XAB][23]\n/;

function requireXdr(path: string, head: Buffer): void {
  const encoding = head.toString('latin1', 0, 7).replace(WORKSPACE_MAGIC, '').slice(0, 2);
  if (encoding === 'A\n' || encoding === 'B\n') {
    throw badFile('UNREADABLE_FORMAT', { path }, "it is not in R's usual XDR form; save it again with R's defaults.");
  }
  if (encoding !== 'X\n') throw badFile('NOT_RDS', { path }, "it was not written by R's saveRDS() or save().");
}

async function readSerialised(path: string): Promise<{ object: RObject; isWorkspace: boolean }> {
  const bytes = await readBytes(path, LARGEST_R_FILE, (head) => requireXdr(path, head));
  const input = new XdrInput(path, bytes);
  const isWorkspace = WORKSPACE_MAGIC.test(bytes.toString('latin1', 0, 5));
  input.take(isWorkspace ? 7 : 2);
  const version = input.integer();
  if (version !== 2 && version !== 3) throw input.damaged(`its format's version is ${version}, not 2 or 3`);
  // The versions of R that wrote it and that can read it, and then the writer's text encoding.
  input.take(8);
  const encoding = version === 3 ? input.take(input.integer()).toString('latin1', 0, 32) : '';
  return { object: new Unserialiser(path, input, encoding).item(), isWorkspace };
}

/** The object that `saveRDS` wrote. A workspace, which `save` writes, reads as a named list of its objects. */
export async function readRds(path: string): Promise<RObject> {
  return (await readSerialised(path)).object;
}

/** The objects that `save` wrote, by name. The members of a list that `saveRDS` wrote do as well. */
export async function readRData(path: string): Promise<Map<string, RObject>> {
  const { object, isWorkspace } = await readSerialised(path);
  const members = membersOf(object);
  if (members || isWorkspace) return members ?? new Map<string, RObject>();
  throw badFile('NOT_RDATA', { path }, "it holds one object, where a workspace from R's save() was expected.");
}
