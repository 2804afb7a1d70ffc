import { join, resolve } from 'node:path';
import { writeFiles } from '@locusmesh/testing';
import { readLinks } from './conditions';

it('takes a listed path with spaces whole, and else the first word of its line', async () => {
  const list = '# tissues\r\nmes données/foie gras.txt\r\n"a, b.txt"\r\n\r\nblood.txt whole blood\r\nblood.txt,,\r\n';
  const folder = writeFiles({ list, 'mes données/foie gras.txt': '', 'a, b.txt': '', 'blood.txt': '' });
  const links = await readLinks(join(folder, 'list'), (link) => resolve(folder, link));
  expect(links).toEqual(['mes données/foie gras.txt', 'a, b.txt', 'blood.txt']);
});
