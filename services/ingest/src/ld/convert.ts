import { badFile } from '@locusmesh/errors';
import { openTable } from '@locusmesh/formats';
import type { Handler } from '@locusmesh/runtime';
import { readLd, writeLd } from './matrix-files';

export const handler: Handler<'ld convert'> = {
  async run(request, context) {
    const table = await openTable(request.variants, { knownColumns: ['variant'] });
    const column = table.requireColumn('variant');
    const ids: string[] = [];
    await table.forEachRow((row) => ids.push(row.text(column)));
    if (!ids.length) throw badFile('EMPTY_FILE', table, 'the table has a header but no rows.');
    writeLd(request.format, ids, await readLd(request.ld, { path: request.variants, ids }), context);
    return { nVariants: ids.length };
  },
};
