import { join } from 'node:path';
import { writeFiles } from '@locusmesh/testing';
import { readStudyFile } from './study-file';

const read = (content) => readStudyFile(join(writeFiles({ 's.yaml': content }), 's.yaml'));
const PLAIN = 'name: café\ngwas:\n  path: my data/gwas.tsv\n  n: 1000\nfinemap:\n  method: beatrice\nctwas: false\n';

it.each([
  ['UTF-16 and CRLF', Buffer.from(`\ufeff${PLAIN.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['Windows-1252 and bare CR', Buffer.from(PLAIN.replaceAll('\n', '\r'), 'latin1')],
  ['a comment in another code page', Buffer.from(`# \xcf\xe5\xf7\xe5\xed\xfc\n${PLAIN}`, 'latin1')],
  ['capitals', PLAIN.replace(/\w+:|false/g, (word) => word.toUpperCase())],
  ['no-break spaces', PLAIN.replaceAll(': ', ':\u00a0').replaceAll('  ', '\u00a0\u00a0')],
  ['a code fence', `\`\`\`yaml\n${PLAIN}\`\`\`\n`],
])('reads a study with %s', async (_, content) => {
  expect(await read(content)).toEqual(await read(PLAIN));
});

it.each([
  [Buffer.from(PLAIN.replace('my data', '\xb8\xce'), 'latin1'), /line 3: .*save the file as UTF-8/],
  ['gwas: "C:\\data\\gwas.tsv"\n', /line 1: .*Write a path with \//],
  [`${PLAIN}name: tea\n`, /line 8: the key "name" is repeated/],
  ['gwas: a\nname: &a [*a]\n', /line 2: this alias lies inside its own anchor/],
  ['gwas: a\n[b]: c\n', /line 2: a key must be a plain word/],
  ['#'.repeat(1_000_001), /longer than the limit of 1 MB/],
  [`gwas: [${'a,'.repeat(490_000)}]`, /more values.* than the limit of 20,000/],
  [`a: &a b\nc: [${'*a, '.repeat(1001)}]`, /line 2: .*aliases than the limit of 1,000/],
  ['# nothing yet\n', /the study file is empty/],
])('names the line and the cause (%#)', (content, message) => expect(read(content)).rejects.toThrow(message));
