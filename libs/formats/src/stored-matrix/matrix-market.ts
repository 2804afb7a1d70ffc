import { badFile, plural } from '@locusmesh/errors';
import { type Matrix, zeros } from '@locusmesh/math';
import { openText } from '../bytes/text';
import { LARGEST_ORDER } from '../limits';
import { orderTooLarge } from '../square-matrix';
import { LineBlocks, afterLineBreak, endOfLine } from '../table/line-blocks';
import { Row, WHITESPACE } from '../table/row';

const PERCENT = 37;
const BANNER = /^%%MatrixMarket\s+matrix\s+coordinate\s+(?:real|integer|double)\s+(general|symmetric)/i;

/** Visits the lines that are neither empty nor comments. */
async function forEachEntry(path: string, visit: (row: Row, isSymmetric: boolean) => void): Promise<void> {
  const blocks = new LineBlocks(path, await openText(path));
  const row = new Row(path, WHITESPACE);
  let symmetry: string | undefined;
  try {
    while (!blocks.isDone) {
      const bytes = await blocks.next(Buffer.alloc(0), row.line + 1);
      symmetry ??= BANNER.exec(bytes.toString('latin1', 0, 100).trimStart())?.[1].toLowerCase();
      if (!symmetry)
        throw badFile('NOT_A_MATRIX', { path }, 'this is no Matrix Market file of coordinates and numbers.');
      for (let at = 0; at < bytes.length;) {
        row.line++;
        const isComment = bytes[at] === PERCENT;
        at = afterLineBreak(bytes, isComment ? endOfLine(bytes, at) : row.split(bytes, at, true));
        if (!isComment && row.count) visit(row, symmetry === 'symmetric');
      }
    }
  } finally {
    await blocks.stream.chunks.return();
  }
}

function countOf(row: Row, column: number, most: number): number {
  const value = row.number(column);
  if (Number.isInteger(value) && value >= 1 && value <= most) return value;
  throw row.error('BAD_VALUE', `field ${column + 1} must be a whole number from 1 to ${most}.`);
}

/** The line of sizes costs nothing to write, so it is checked before anything is allocated. */
function announcedMatrix(row: Row, expectedOrder: number): Matrix {
  const [rows, columns] = [countOf(row, 0, Number.MAX_SAFE_INTEGER), countOf(row, 1, Number.MAX_SAFE_INTEGER)];
  if (columns > LARGEST_ORDER) throw orderTooLarge(row, columns);
  if (rows === expectedOrder && columns === expectedOrder) return zeros(rows, columns);
  throw row.error(
    'SIZES_DIFFER',
    `the matrix is ${rows} × ${columns}, but ${plural(expectedOrder, 'variant')} are listed for it.`,
  );
}

/** The coordinate form, which R's `writeMM` writes. */
export async function readMatrixMarket(path: string, expectedOrder: number): Promise<Matrix> {
  let matrix: Matrix | undefined;
  let awaited = 0;
  await forEachEntry(path, (row, isSymmetric) => {
    if (row.count !== 3) throw row.error('WRONG_FIELD_COUNT', 'each line needs three numbers.');
    const value = row.numberOrMissing(2, 'the value');
    if (!matrix) {
      [matrix, awaited] = [announcedMatrix(row, expectedOrder), value];
      return;
    }
    const [i, j] = [countOf(row, 0, matrix.rows), countOf(row, 1, matrix.columns)];
    matrix.data[(i - 1) * matrix.columns + j - 1] = value;
    if (isSymmetric) matrix.data[(j - 1) * matrix.columns + i - 1] = value;
    awaited--;
  });
  if (matrix && awaited === 0) return matrix;
  throw badFile('DAMAGED_FILE', { path }, 'it does not hold as many entries as it announces, so it may be truncated.');
}
