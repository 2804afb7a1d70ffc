import { join } from 'node:path';
import { writeFiles } from '@locusmesh/testing';
import { besideInput } from './written-paths';

it.each(['NFC', 'NFD'])('finds a file or a prefix whose accents are in %s on the disk', (form) => {
  const prefix = 'mes données/panél'.normalize(form);
  const folder = writeFiles({ [`${prefix}.bed`]: '' });
  for (const written of ['mes données\\panél', 'mes données/panél'.normalize('NFD')]) {
    expect(besideInput(join(folder, 'study.yaml'), written)).toBe(join(folder, prefix));
    expect(besideInput(join(folder, 'study.yaml'), `${written}.bed`)).toBe(join(folder, `${prefix}.bed`));
  }
});
