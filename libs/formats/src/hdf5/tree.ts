import { NOWHERE, integers } from './encoding';
import type { Sink } from './sink';

/** The two kinds of B-tree, with the most children that a node has by the format's defaults. */
export const TREE = { group: { type: 0, capacity: 32 }, chunks: { type: 1, capacity: 64 } };
const NODE_HEADER_BYTES = 24;

/** Writes a B-tree from its leaves up, and returns its root. Child i lies between keys i and i + 1. */
export function writeTree(sink: Sink, kind: typeof TREE.group, keys: Buffer[], children: number[], level = 0): number {
  const { type, capacity } = kind;
  const nodeBytes = NODE_HEADER_BYTES + 8 * capacity + (capacity + 1) * keys[0].length;
  const firsts = Array.from({ length: Math.ceil(children.length / capacity) || 1 }, (_, node) => node * capacity);
  const nodes = firsts.map((first) => {
    const own = children.slice(first, first + capacity);
    const left = first > 0 ? sink.size - nodeBytes : NOWHERE;
    const right = first + capacity < children.length ? sink.size + nodeBytes : NOWHERE;
    const header = [Buffer.from('TREE'), integers(1, type, level), integers(2, own.length), integers(8, left, right)];
    const entries = own.flatMap((child, i) => [integers(8, child), keys[first + i + 1]]);
    return sink.append(Buffer.concat([...header, keys[first], ...entries], nodeBytes));
  });
  if (nodes.length === 1) return nodes[0];
  return writeTree(sink, kind, [...firsts.map((first) => keys[first]), keys[children.length]], nodes, level + 1);
}
