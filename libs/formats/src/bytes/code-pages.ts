// Text that is not UTF-8 does not say which code page it is in. We read it as Windows-1252 only where it looks Western.
import { isUtf8 } from 'node:buffer';
import { badFile, quote } from '@locusmesh/errors';

/** Stands for letters that could not be read. */
export const LOST_LETTER = '\ufffd';

// Windows-1252 from 0x80 to 0x9f, where it is not Latin-1. Node's own decoder of that name gets these wrong.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const IN_WORDS = /^[À-ÖØ-öø-ÿŠŒŽšœžŸµ‘’“”«»–—…·´°±×\xa0\xad]+$/;
const BESIDE_WORDS = /^[\xa0-\xff€„†‡‰•™]$/;
const EAST_ASIAN: Partial<Record<string, string>> = {
  CP932: 'shift_jis',
  CP936: 'gbk',
  CP949: 'euc-kr',
  CP950: 'big5',
};
/** No block of real text has so many accents. Past them, what is not UTF-8 is lost without a closer look. */
const MOST_RUNS = 500_000;
const LETTER = /[a-z]/i;

export function fromWindows1252(latin1: string): string {
  return latin1.replace(/[\x80-\x9f]/g, (letter) => WINDOWS_1252[letter.charCodeAt(0) - 0x80]);
}

/** Western accents stand alone or in pairs among plain letters. Other scripts come out as runs, or as symbols in words. */
function looksWestern(run: string, before: string, after: string): boolean {
  const lettersBeside = Number(LETTER.test(before)) + Number(LETTER.test(after));
  if (run.length === 1) return IN_WORDS.test(run) || (lettersBeside < 2 && BESIDE_WORDS.test(run));
  return run.length === 2 && IN_WORDS.test(run) && (lettersBeside > 0 || run.includes('\xa0'));
}

function decodeRun(run: Buffer, before: string, after: string): string {
  if (run.length > 1 && isUtf8(run)) return run.toString('utf8');
  const western = fromWindows1252(run.toString('latin1', 0, 3));
  return looksWestern(western, before, after) ? western : LOST_LETTER;
}

/** UTF-8, with any stray Windows-1252 in it. Letters of another code page become `LOST_LETTER`. */
export function decodeText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  const latin1 = bytes.toString('latin1');
  let [text, at, runs] = ['', 0, 0];
  for (const { 0: run, index } of latin1.matchAll(/[\x80-\xff]+/g)) {
    const end = index + run.length;
    if (++runs > MOST_RUNS) return text + bytes.toString('utf8', at);
    text +=
      latin1.slice(at, index) + decodeRun(bytes.subarray(index, end), latin1.charAt(index - 1), latin1.charAt(end));
    at = end;
  }
  return text + latin1.slice(at);
}

/** The same, with accents composed and invisible marks dropped, so that names match from one file to another. */
export function decodeNames(bytes: Buffer): string {
  return decodeText(bytes)
    .normalize()
    .replace(/[\ufeff\u200b]/g, '');
}

/** Text whose writer named its encoding, as Windows does (CP1251) or as the web does. An unknown name counts as none. */
export function decodeDeclared(bytes: Buffer, encoding: string): string {
  if (isUtf8(bytes) || /^(|utf-8|cp1252|iso-?8859-1|latin1)$/i.test(encoding)) return decodeText(bytes);
  try {
    return new TextDecoder(EAST_ASIAN[encoding.toUpperCase()] ?? encoding).decode(bytes);
  } catch {
    return decodeText(bytes);
  }
}

/** Gives back text that matters, such as a name, unless some of its letters were lost. */
export function requireLegible(text: string, place: { path: string; line?: number }): string {
  if (!text.includes(LOST_LETTER)) return text;
  const cause = `${quote(text)} is not in UTF-8, and its encoding (code page) cannot be told; save the file as UTF-8.`;
  throw badFile('UNKNOWN_ENCODING', place, cause);
}
