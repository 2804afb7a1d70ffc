// The row of totals that a spreadsheet puts below a table.

const [LINE_FEED, RETURN, SPACE, QUOTE, COMMA, SEMICOLON] = [10, 13, 32, 34, 44, 59];
const LABEL =
  /^[\s,;"]*((?:grand |sub)?totals?|sum|summe|gesamt(?:ergebnis)?|totaal|totale):?(?:["\t,;\r\n]| +[-\d.])/i;
const LABEL_BYTES = 200;

const isFiller = (byte: number): boolean => byte <= SPACE || byte === QUOTE || byte === COMMA || byte === SEMICOLON;

/** The last line of a block that holds anything, if it is labelled as totals. */
export function findTotals(block: Buffer): { start: number; label: string } | undefined {
  let start = block.length;
  while (start > 0 && isFiller(block[start - 1])) start--;
  const afterFeed = block.subarray(0, start).lastIndexOf(LINE_FEED) + 1;
  start = afterFeed + block.subarray(afterFeed, start).lastIndexOf(RETURN) + 1;
  const label = LABEL.exec(block.toString('latin1', start, start + LABEL_BYTES))?.[1];
  return label === undefined ? undefined : { start, label };
}
