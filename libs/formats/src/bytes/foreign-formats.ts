// What people give by mistake, known by its first bytes, and what to tell them.

type Advice = [start: RegExp, advice: string][];

const SAVE_AS_TEXT = 'save it as CSV or tab-separated text';
export const WORKBOOK_ADVICE =
  'it is a workbook of Excel or another spreadsheet; save the sheet as CSV or tab-separated text.';

const inHex = (magic: string): RegExp => new RegExp(`^${magic.replace(/../g, '\\x$&')}`);

const CONTAINERS: Advice = [
  [/^BZh[1-9]/, 'it is compressed with bzip2; unpack it, or compress it with gzip.'],
  [inHex('fd377a585a00'), 'it is compressed with xz; unpack it, or compress it with gzip.'],
  [inHex('377abcaf271c'), 'it is a 7-Zip archive; unpack it first.'],
  [inHex('526172211a07'), 'it is a RAR archive; unpack it first.'],
  [inHex('d0cf11e0a1b11ae1'), 'it is an Excel workbook; save the sheet as CSV or tab-separated text.'],
];

const NOT_TEXT: Advice = [
  ...CONTAINERS,
  [inHex('1f8b08'), 'it is compressed twice; unpack it once.'],
  [inHex('504b0304'), `it is a compressed workbook or zip archive; unpack it, and ${SAVE_AS_TEXT}.`],
  [/^.{257}ustar[ \0]/s, 'it is a tar archive; unpack it first.'],
  [/^(RD[XAB][23]\n|X\n\0\0)/, `it is a binary file of R, where text was expected; ${SAVE_AS_TEXT}.`],
  [/^SQLite format 3\0/, 'it is a binary SQLite database, where text was expected.'],
  [/^PAR1[^\t-~]/, `it is a binary Parquet file; ${SAVE_AS_TEXT}.`],
  [inHex('42434602'), 'it is a binary BCF; convert it with bcftools view.'],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, 'its encoding is UTF-32; save it as UTF-8.'],
  [/^%PDF-/, `it is a PDF; copy the table out of it, and ${SAVE_AS_TEXT}.`],
  [/^\{\\rtf/, 'it is rich text (RTF); save it as plain text.'],
  [
    /^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)[\s>]/i,
    `it is HTML or XML: a download that failed, or a workbook. If it is a table, ${SAVE_AS_TEXT}.`,
  ],
  [/^version https:\/\/git-lfs/, 'it is only a Git LFS pointer; fetch the file with git lfs pull.'],
];

function adviceOf(list: Advice, head: Buffer): string | undefined {
  const start = head.toString('latin1', 0, 512);
  return list.find(([pattern]) => pattern.test(start))?.[1];
}

export const adviceOnContainer = (head: Buffer): string | undefined => adviceOf(CONTAINERS, head);
export const adviceOnText = (head: Buffer): string | undefined => adviceOf(NOT_TEXT, head);
