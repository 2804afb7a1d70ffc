import { badFile, quote } from '@locusmesh/errors';
import { GrowingArray, openTable, orHarmonised } from '@locusmesh/formats';
import { IdIndex } from '@locusmesh/formats/ids';
import { readNegLog10P } from '@locusmesh/formats/sumstats';

export interface ClumpResults {
  ids: IdIndex;
  /** By the number of the ID. Of a variant's several rows, the smallest p counts. */
  negLog10P: Float64Array;
  repeats: number;
}

export async function readClumpResults(path: string, idName: string, pName: string): Promise<ClumpResults> {
  const table = await openTable(path, { knownColumns: [idName, pName] });
  const [idColumn, pColumn] = [table.requireColumn(...orHarmonised(idName)), table.requireColumn(pName)];
  const testColumn = table.column('TEST');
  const ids = new IdIndex();
  const values = new GrowingArray(Float64Array);
  let repeats = 0;
  await table.forEachRow((row) => {
    // A covariate's p-value is not the variant's.
    if (testColumn >= 0 && !/^(ADD|DOM|REC|GENO|TREND|ALLELIC)/i.test(row.text(testColumn))) return;
    const p = row.numberOrMissing(pColumn, pName);
    if (Number.isNaN(p)) return;
    if (p < 0 || p > 1) throw row.error('BAD_P_VALUE', `${pName} is ${quote(row.text(pColumn))}, which is no p-value.`);
    const negLog10P = readNegLog10P(row, pColumn);
    const number = ids.addBytes(row.bytes, row.starts[idColumn], row.ends[idColumn]);
    if (number === values.length) values.push(negLog10P);
    else {
      repeats++;
      values.data[number] = Math.max(values.data[number], negLog10P);
    }
  });
  if (!ids.size) throw badFile('EMPTY_FILE', table, `no row has a value of ${pName}.`);
  return { ids, negLog10P: values.values(), repeats };
}
