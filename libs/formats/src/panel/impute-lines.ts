// IMPUTE keeps a variant's description and its haplotypes in two files. Joined, they read like any other genotype text.
import { badFile } from '@locusmesh/errors';
import type { ByteStream } from '../bytes/open-bytes';
import { LineBlocks, afterLineBreak, endOfLine } from '../table/line-blocks';
import { openTable } from '../table/open-table';
import { readPosition } from '../table/positions';
import { readHeader } from './header-lines';
import { openRespelt } from './respelt';
import { isBlankLine, lineBreakFrom } from './site';

const LINE_FEED = Buffer.from('\n');

/** Batches of the legend's rows, as the start of a line. 1000 Genomes' `rs123:10177:A:AC` is cut to its rs number. */
async function* legendRows(path: string): AsyncGenerator<Buffer[], void> {
  const table = await openTable(path, { knownColumns: ['id', 'rsid', 'position', 'a0', 'a1'] });
  const named = [table.column('id', 'rsid'), table.column('position', 'pos'), table.column('a0'), table.column('a1')];
  const [idColumn, position, other, counted] = named.includes(-1) ? [0, 1, 2, 3].map((j) => table.use(j)) : named;
  const rows: Buffer[] = [];
  const batches = table.batches((row) => {
    if (row.count < 4) throw row.error('WRONG_FIELD_COUNT', 'a legend needs an id, a position and two alleles.');
    const id = row.text(idColumn).replace(/^(rs\d+):.*/, '$1') || '.';
    const line = `${id} ${readPosition(row, position, 'the position')} ${row.text(other)} ${row.text(counted)} `;
    if (!/^(\S+ ){4}$/.test(line)) throw row.error('BAD_VARIANT', 'an id and two alleles are needed, without spaces.');
    rows.push(Buffer.from(line));
  });
  try {
    while (!(await batches.next()).done) yield rows.splice(0);
  } finally {
    await batches.return();
  }
}

/** The lines of a .hap, each behind its variant's row of the legend. Empty ones stay, so that line numbers hold. */
export async function openJoined(hapPath: string, legendPath: string): Promise<ByteStream> {
  const stream = await openRespelt(hapPath, (await readHeader(hapPath)).firstRow);
  const refuse = (comparison: string): Error =>
    badFile('SIZES_DIFFER', { path: hapPath }, `it has ${comparison} rows than ${legendPath} has variants.`);
  async function* chunks(): AsyncGenerator<Buffer, void> {
    const blocks = new LineBlocks(hapPath, stream);
    const legend = legendRows(legendPath);
    let [rows, used]: [Buffer[], number] = [[], 0];
    const hasRow = async (): Promise<boolean> => {
      while (used === rows.length) {
        const batch = await legend.next();
        if (batch.done) return false;
        [rows, used] = [batch.value, 0];
      }
      return true;
    };
    try {
      for (let line = 1; !blocks.isDone;) {
        const bytes = await blocks.next(Buffer.alloc(0), line);
        const pieces: Buffer[] = [];
        for (let at = 0; at < bytes.length; line++) {
          const isBlank = isBlankLine(bytes, at);
          const end = isBlank ? endOfLine(bytes, at) : lineBreakFrom(bytes, at);
          if (!isBlank && used === rows.length && !(await hasRow())) throw refuse('more');
          if (!isBlank) pieces.push(rows[used++], bytes.subarray(at, end));
          pieces.push(LINE_FEED);
          at = afterLineBreak(bytes, end);
        }
        yield Buffer.concat(pieces);
      }
      if (await hasRow()) throw refuse('fewer');
    } finally {
      await legend.return();
      await stream.chunks.return();
    }
  }
  return { ...stream, chunks: chunks() };
}
