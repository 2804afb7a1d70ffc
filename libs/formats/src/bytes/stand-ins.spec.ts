import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { writeFiles } from '@locusmesh/testing';
import { SeekableFile } from './seekable-file';
import { standIns } from './stand-ins';
import { readText } from './text';

const TEXT = 'Every reader must ask for the bytes of a file that has a stand-in.\n';

function standInFor(bytes) {
  const path = join(writeFiles({ file: 'not the content' }), 'file');
  standIns.set(realpathSync(path), { size: bytes.length, readSome: (at) => bytes.subarray(at, at + 5) });
  return path;
}

it('reads by position through a stand-in', () => {
  const read = SeekableFile.use(standInFor(Buffer.from(TEXT)), (file) => [file.size, String(file.read(6, 15))]);
  expect(read).toEqual([TEXT.length, 'reader must ask']);
});

it.each([Buffer.from, gzipSync])('reads text through a stand-in', async (pack) => {
  expect(await readText(standInFor(pack(TEXT)), 1000)).toBe(TEXT);
});
