// A GWAS's z-scores on a panel's variants and alleles, by FUSION's rules.
import { badFile, plural, quote } from '@locusmesh/errors';
import { openTable, orHarmonised } from '@locusmesh/formats';
import { IdIndex } from '@locusmesh/formats/ids';
import type { Panel, PanelVariants } from '@locusmesh/formats/panel';
import { complement, matchAlleles } from '@locusmesh/genetics';
import type { Context } from '@locusmesh/runtime';

export interface PanelScores {
  panel: Panel;
  variants: PanelVariants;
  /** Numbers the variants. Of a repeated id, the first counts. */
  ids: IdIndex;
  /** For the allele that the panel counts. NaN where missing. */
  z: Float64Array;
  /** 0 for the variants that are removed. */
  isKept: Uint8Array;
}

/** Two single bases that tell their strand. */
function isPlainSnp(first: string, second: string): boolean {
  return complement(first) !== undefined && complement(second) !== undefined && complement(first) !== second;
}

export async function readPanelScores(path: string, panel: Panel, context: Context): Promise<PanelScores> {
  const names = ['SNP', 'A1', 'A2', 'Z'];
  const table = await openTable(path, { knownColumns: names });
  const [idColumn, effectColumn, otherColumn, zColumn] = names.map((name) =>
    table.requireColumn(...orHarmonised(name)),
  );
  const ids = new IdIndex();
  const variants = await panel.variants(undefined, ({ id }) => ids.size === ids.add(id));
  const z = new Float64Array(variants.count).fill(NaN);
  const isKept = new Uint8Array(z.length).map((_, v) => Number(isPlainSnp(variants.counted(v), variants.other(v))));
  const isSeen = new Uint8Array(z.length);
  let [example, mismatched] = ['', 0];
  await table.forEachRow((row) => {
    example ||= row.text(idColumn);
    const v = ids.findField(row, idColumn);
    if (v < 0 || isSeen[v]) return;
    const [effect, other] = [row.text(effectColumn).toUpperCase(), row.text(otherColumn).toUpperCase()];
    const match = matchAlleles(effect, other, variants.counted(v), variants.other(v), true);
    const score = row.numberOrMissing(zColumn, 'Z');
    isSeen[v] = 1;
    if (!row.isMissing(effectColumn) && !row.isMissing(otherColumn)) isKept[v] = Number(isPlainSnp(effect, other));
    if (match && Number.isFinite(score)) z[v] = match.sign * score;
    if (!match) mismatched += isKept[v];
  });
  if (!isSeen.includes(1)) {
    const cause = `none of its variants is in ${panel.path}: its ids look like ${quote(example)}, and the panel's like ${quote(variants.id(0))}.`;
    throw badFile('NO_SHARED_VARIANTS', table, cause);
  }
  if (mismatched)
    context.warn(
      `${path}: the alleles of ${plural(mismatched, 'variant')} are not the panel's, so those z-scores count as missing.`,
    );
  return { panel, variants, ids, z, isKept };
}
