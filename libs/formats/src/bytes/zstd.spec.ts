import { join } from 'node:path';
import { XxHash } from '@locusmesh/math/xxhash';
import { writeFiles } from '@locusmesh/testing';
import { readBytes } from './open-bytes';

// The checksums and the frame are those of zstd 1.5.
it.each([
  [3, 1572796630],
  [45, 3080902573],
  [77, 2840084415],
])('hashes %i bytes as zstd does, in pieces of any size', (length, expected) => {
  const text = Buffer.from('rs1 A G\n'.repeat(20)).subarray(0, length);
  for (const size of [1, 7, 32, 100]) {
    const hash = new XxHash();
    for (let at = 0; at < length; at += size) hash.add(text.subarray(at, at + size));
    expect(hash.digest()).toBe(expected);
  }
});

it('refuses a frame in which one allele has changed', async () => {
  const frame = Buffer.from('28b52ffd045861000069640961310a72733109410a5901fa5d', 'hex');
  const read = (bytes) => readBytes(join(writeFiles({ 'a.zst': bytes }), 'a.zst'), 100);
  expect(String(await read(frame))).toBe('id\ta1\nrs1\tA\n');
  frame.write('G', frame.indexOf('\tA\n') + 1);
  await expect(read(frame)).rejects.toThrow(/a\.zst.*corrupt \(its checksum is wrong\)/);
});
