import { join } from 'node:path';
import { canRun, runProgram, tempFolder } from '@locusmesh/testing';
import { TextList } from '../ids';
import { Hdf5Writer, numberDataset, textDataset } from './index';

const CHECK = `
import h5py, numpy as np
with h5py.File("a.h5", "r+") as f:
    long = f["large/numbers"]
    print(len(f), all(f[f"gene{i}/x"][0, 0] == i for i in range(600)), long.shape, long.compression)
    print(np.array_equal(long[()].ravel(), np.arange(long.size) % 1000), long[-1, 2])
    print(f["large"].attrs["TITLE"], f["large/names"][()].tolist(), f["large/none"].shape)
    f["gene7b/added"] = [1]
    print(len(f))`;

(canRun('/usr/bin/python3', '-c', 'import h5py') ? it : it.skip)('writes what h5py reads and can add to', () => {
  const folder = tempFolder();
  const writer = new Hdf5Writer(join(folder, 'a.h5'));
  // So many groups, and so many chunks, need trees of two levels.
  for (let i = 0; i < 600; i++) {
    writer.addGroup(`gene${i}`, '', { x: numberDataset({ rows: 1, columns: 1, data: Float64Array.of(i) }) });
  }
  const rows = 1_500_001;
  writer.addGroup('large', 'a title', {
    numbers: numberDataset({ rows, columns: 3, data: new Float64Array(3 * rows).map((_, i) => i % 1000) }),
    names: textDataset(TextList.of(['a', 'longer']), [1, 0]),
    none: numberDataset({ rows: 0, columns: 2, data: new Float64Array(0) }),
  });
  expect(() => writer.addGroup('a/b', '', {})).toThrow('cannot be the name');
  writer.finish();
  writer.close();
  expect(runProgram(folder, '/usr/bin/python3', '-c', CHECK).trim().split('\n')).toEqual([
    '601 True (1500001, 3) gzip',
    'True 2.0',
    "b'a title' [b'longer', b'a'] (0, 2)",
    '602',
  ]);
});
