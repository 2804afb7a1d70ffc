// Brings blocks of a table to one spelling before they are split, so that code which works on bytes sees it too.
import { isAscii } from 'node:buffer';
import { decodeNames } from '../bytes/code-pages';
import { GUARDS, mayOpenFormula } from './formulas';

const APOSTROPHE = 39;
const NO_BREAK_PADDING = /\u00a0(?:(?<=(?:^|[\t,;"])\u00a0)|(?=$|[\t,;"]))/gm;
const THOUSANDS_POINTS = /(?<=^|[\s;"])[+-]?[1-9]\d{0,2}\.\d{3}(?=[\s;"])/gm;
/** 1,234 and 1.234 show nothing, since either mark may be for thousands. */
const DOUBTFUL = /^[+\-−]?[1-9]\d{0,2}[.,]\d{3}$/;
/** A p-value such as 4.1e-10 often stays text, and so keeps its point. */
const WITH_POINT = /^[+\-−]?\d*\.\d+$/;
const WITH_COMMA = /^[+\-−]?\d+,\d+(e[+-]?\d+)?$/i;
/** Unlike 1,2, these cannot be a list. */
const SURELY_DECIMAL = /^([-−]|0,|\d,\d{4})|e/i;

/** Annotations such as 3'UTR have apostrophes in every block. */
function mayHoldGuard(block: Buffer): boolean {
  let at = block.indexOf(APOSTROPHE);
  while (at >= 0 && !mayOpenFormula(block[at + 1])) at = block.indexOf(APOSTROPHE, at + 1);
  return at >= 0;
}

/** UTF-8, without the apostrophes that guard text from a spreadsheet. Plain ASCII comes back as the same buffer. */
export function inPlainSpelling(block: Buffer): Buffer {
  if (isAscii(block) && !mayHoldGuard(block)) return block;
  return Buffer.from(decodeNames(block).replace(GUARDS, '').replace(NO_BREAK_PADDING, ' '));
}

/** The decimal mark that some cells show, if they show only one. */
export function decimalMarkOf(cells: string[], hasSemicolons: boolean): '.' | ',' | undefined {
  const telling = cells.filter((cell) => !DOUBTFUL.test(cell));
  const hasPoints = telling.some((cell) => WITH_POINT.test(cell));
  const hasCommas = telling.some((cell) => WITH_COMMA.test(cell) && (hasSemicolons || SURELY_DECIMAL.test(cell)));
  if (hasPoints === hasCommas) return undefined;
  return hasPoints ? '.' : ',';
}

/** For a table with decimal commas, where 1.200 is 1200. */
export function withoutThousandsPoints(block: Buffer): Buffer {
  return Buffer.from(block.toString().replace(THOUSANDS_POINTS, (number) => number.replace('.', '')));
}
