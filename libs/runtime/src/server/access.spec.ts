import { join } from 'node:path';
import { Metadata } from '@grpc/grpc-js';
import { writeFiles } from '@locusmesh/testing';
import { Access } from './access';

it('reads tokens as PowerShell saves them', () => {
  const folder = writeFiles({ tokens: Buffer.from('\ufefflab secret\r\n', 'utf16le') });
  const metadata = new Metadata();
  metadata.set('authorization', 'Bearer secret');
  expect(new Access('127.0.0.1', { tokenFile: join(folder, 'tokens') }).clientOf(metadata)).toBe('lab');
});
