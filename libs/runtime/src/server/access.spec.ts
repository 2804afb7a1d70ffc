import { join } from 'node:path';
import { writeFiles } from '@locusmesh/testing';
import { Access } from './access';

it('reads tokens as PowerShell saves them', () => {
  const folder = writeFiles({ tokens: Buffer.from('\ufefflab secret\r\n', 'utf16le') });
  expect(new Access('127.0.0.1', { tokenFile: join(folder, 'tokens') }).clientOf('Bearer secret')).toBe('lab');
});
