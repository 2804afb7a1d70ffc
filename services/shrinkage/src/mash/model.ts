// What a request says beside its tables of effects.
import type { MashRequest } from '@locusmesh/contracts';
import { type Labels, readMatrix } from '@locusmesh/formats';
import { readConditionMatrix, readMatrixList } from '@locusmesh/formats/matrix-list';
import type { Matrix } from '@locusmesh/math';
import { type MashPrior, columnsOf } from '@locusmesh/shrinkage/mash';
import type { NamedMatrix } from '@locusmesh/shrinkage/ud';
import { readUdMatrices } from '../ud/saved-fit';
import { inConditionOrder } from '../ud/tables';
import { readMashPrior } from './saved-fit';

export interface Model {
  conditions: string[];
  /** What the prior is over: the conditions, or their differences. */
  fitted: string[];
  /** The columns of the posteriors. */
  reported: string[];
  v?: Matrix;
  a?: Matrix;
  g?: MashPrior;
  ulist: NamedMatrix[];
}

async function readCombinations(path: string, conditions: Labels): Promise<Pick<Model, 'a' | 'reported'>> {
  const table = await readMatrix(path);
  return { a: inConditionOrder(table, conditions), reported: table.ids };
}

export async function readModel({ v, a, g, ulist, ud, options }: MashRequest, conditions: Labels): Promise<Model> {
  const { fitted, reported } = columnsOf(conditions.ids, options.ref);
  const path = options.ref === undefined ? conditions.path : `${conditions.path} under --ref`;
  const overPrior = { path, ids: fitted };
  return {
    conditions: conditions.ids,
    fitted,
    ...(a ? await readCombinations(a, { path, ids: reported }) : { reported }),
    v: v ? await readConditionMatrix(v, conditions) : undefined,
    g: g ? await readMashPrior(g, overPrior, options.alpha) : undefined,
    ulist: [
      ...(ulist ? await readMatrixList(ulist, overPrior) : []),
      ...(ud ? await readUdMatrices(ud, overPrior) : []),
    ],
  };
}

/** Numbers go as the Base64 of their bytes, since every block reads them, and as text they would take 5% of its time. */
export function modelToJson(model: Model): string {
  const encode = ({ buffer, byteOffset, byteLength }: Float64Array): string =>
    Buffer.from(buffer, byteOffset, byteLength).toString('base64');
  return JSON.stringify(model, (_, value: unknown) => (value instanceof Float64Array ? encode(value) : value));
}

export function modelFromJson(text: string): Model {
  const decode = (base64: string): Float64Array =>
    new Float64Array(new Uint8Array(Buffer.from(base64, 'base64')).buffer);
  const revive = (key: string, value: unknown): unknown =>
    key === 'data' || key === 'pi' ? decode(value as string) : value;
  return JSON.parse(text, revive) as Model;
}
