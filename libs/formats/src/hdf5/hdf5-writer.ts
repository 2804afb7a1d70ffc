import { badInput, quote } from '@locusmesh/errors';
import { type Dataset, writeDataset } from './dataset';
import { MESSAGE, type Message, NOWHERE, aligned, integers, objectHeader, textAttribute } from './encoding';
import { Sink } from './sink';
import { TREE, writeTree } from './tree';

const SIGNATURE = Buffer.from('894844460d0a1a0a', 'hex');
const SUPERBLOCK_BYTES = 96;
const LEAF_CAPACITY = 8;
const ENTRY_BYTES = 40;
const HEAP_HEADER_BYTES = 32;
/** What a heap's list of free space holds when there is none. */
const NO_FREE_BLOCK = 1;
/** A message's size has 16 bits. */
const LONGEST_TITLE = 60_000;

const entry = (nameOffset: number, address: number): Buffer => integers(8, nameOffset, address, 0, 0, 0);

function writeGroup(sink: Sink, members: Map<string, number>, attributes: Message[]): number {
  const sorted = [...members].map(([name, address]) => ({ name: aligned(Buffer.from(`${name}\0`)), address }));
  sorted.sort((a, b) => Buffer.compare(a.name, b.name));
  // A heap begins with the empty name.
  const names = Buffer.concat([integers(8, 0), ...sorted.map(({ name }) => name)]);
  const heapFields = integers(8, names.length, NO_FREE_BLOCK, sink.size + HEAP_HEADER_BYTES);
  const heap = sink.append(Buffer.concat([aligned(Buffer.from('HEAP')), heapFields, names]));

  const [keys, leaves]: [Buffer[], number[]] = [[integers(8, 0)], []];
  for (let first = 0, offset = 8; first < sorted.length; first += LEAF_CAPACITY) {
    const entries = sorted
      .slice(first, first + LEAF_CAPACITY)
      .map(({ name, address }) => entry((offset += name.length) - name.length, address));
    const leaf = [Buffer.from('SNOD'), integers(2, 1, entries.length), ...entries];
    leaves.push(sink.append(Buffer.concat(leaf, 8 + LEAF_CAPACITY * ENTRY_BYTES)));
    keys.push(entries[entries.length - 1].subarray(0, 8));
  }
  const tree = writeTree(sink, TREE.group, keys, leaves);
  return sink.append(objectHeader([[MESSAGE.symbolTable, integers(8, tree, heap)], ...attributes]));
}

/** Writes an HDF5 file of groups of compressed datasets, front to back. It remembers only the groups' names. */
export class Hdf5Writer {
  private readonly sink: Sink;
  private readonly groups = new Map<string, number>();

  constructor(path: string) {
    this.sink = new Sink(path);
    this.sink.append(Buffer.alloc(SUPERBLOCK_BYTES));
  }

  addGroup(name: string, title: string, datasets: Record<string, Dataset>): void {
    if (/^\.?$|[/\0]/.test(name)) throw badInput('BAD_NAME', `${quote(name)} cannot be the name of an HDF5 group.`);
    if (Buffer.byteLength(title) > LONGEST_TITLE) throw badInput('BAD_NAME', `The title ${quote(title)} is too long.`);
    const members = Object.entries(datasets).map(([key, dataset]) => [key, writeDataset(this.sink, dataset)] as const);
    this.groups.set(name, writeGroup(this.sink, new Map(members), [textAttribute('TITLE', title)]));
  }

  /** Completes the file. `close` must still follow. */
  finish(): void {
    const { sink } = this;
    const root = writeGroup(sink, this.groups, []);
    const versionsAndSizes = integers(1, 0, 0, 0, 0, 0, 8, 8, 0);
    const halfCapacities = integers(2, LEAF_CAPACITY / 2, TREE.group.capacity / 2, 0, 0);
    const addresses = integers(8, 0, NOWHERE, sink.size, NOWHERE);
    sink.replaceStart(Buffer.concat([SIGNATURE, versionsAndSizes, halfCapacities, addresses, entry(0, root)]));
  }

  close(): void {
    this.sink.close();
  }
}
