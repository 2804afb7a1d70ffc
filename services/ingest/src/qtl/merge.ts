import { GrowingArray } from '@locusmesh/formats';
import { IdIndex, type TextList } from '@locusmesh/formats/ids';
import type { QtlResults } from '@locusmesh/genetics/qtl';
import type { Matrix } from '@locusmesh/math';
import type { GeneParts } from './gather';
import type { GeneRows } from './gene-rows';

/** The union of a gene's variants by all conditions. Row i is of variant `order[i]`, in byte order. */
export interface MergedGene extends QtlResults {
  variants: TextList;
  order: number[];
}

/** The number of each row's variant. The k-th repeat of one becomes a variant of its own. */
function numberRows({ variants, count }: GeneRows, table: IdIndex, onRepeat: (name: string) => void): Int32Array {
  const numbers = new Int32Array(count);
  const occurrences = new GrowingArray(Int32Array);
  const countIn = (number: number): number => {
    while (occurrences.length <= number) occurrences.push(0);
    return occurrences.data[number]++;
  };
  for (let i = 0, next = 0; i < count; next = numbers[i++] + 1) {
    const [start, end] = [variants.start(i), variants.start(i + 1)];
    // Conditions mostly list the same variants in the same order.
    const isNext = next < table.size && table.texts.equals(next, variants.bytes, start, end);
    numbers[i] = isNext ? next : table.addBytes(variants.bytes, start, end);
    const earlier = countIn(numbers[i]);
    if (!earlier) continue;
    const name = `${variants.text(i)}_duplicated_${earlier}`;
    onRepeat(name);
    countIn((numbers[i] = table.add(name)));
  }
  return numbers;
}

export function mergeGene(parts: GeneParts, onRepeat: (condition: number, name: string) => void): MergedGene {
  const table = new IdIndex();
  const numbers = parts.map((part, condition) => part && numberRows(part, table, (name) => onRepeat(condition, name)));
  const variants = table.texts;
  const [rows, columns] = [variants.count, parts.length];
  const order = Array.from({ length: rows }, (_, i) => i).sort((a, b) => variants.compare(a, b));
  const rowOf = new Int32Array(rows);
  for (let row = 0; row < rows; row++) rowOf[order[row]] = row;

  const gather = (statistic: number): Matrix => {
    const data = new Float64Array(rows * columns).fill(NaN);
    for (const [condition, part] of parts.entries()) {
      const own = numbers[condition];
      if (!part || !own) continue;
      const values = part.values.data;
      for (let i = 0; i < own.length; i++) data[rowOf[own[i]] * columns + condition] = values[3 * i + statistic];
    }
    return { rows, columns, data };
  };
  return { variants, order, beta: gather(0), se: gather(1), pval: gather(2) };
}
