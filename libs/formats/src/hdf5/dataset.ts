import { constants, deflateSync } from 'node:zlib';
import type { Matrix } from '@locusmesh/math';
import type { TextList } from '../ids';
import {
  DOUBLE_TYPE,
  MESSAGE,
  type Message,
  NOWHERE,
  aligned,
  dataspace,
  integers,
  objectHeader,
  stringType,
} from './encoding';
import type { Sink } from './sink';
import { TREE, writeTree } from './tree';

/** A reader's chunk cache holds 1 MiB by default. */
const CHUNK_BYTES = 1 << 19;
const FILTER = { deflate: 1, shuffle: 2 };
/** Chunks are allocated as they are written, and there is no fill value. */
const NO_FILL = integers(1, 2, 3, 2, 0);

export interface Dataset {
  shape: number[];
  type: Buffer;
  elementBytes: number;
  /** Writes byte b of element `first + i` to `planes[b * stride + i]`, which is HDF5's shuffle. They start as zeros. */
  shuffle(first: number, count: number, planes: Buffer, stride: number): void;
}

export function numberDataset({ rows, columns, data }: Matrix): Dataset {
  const words = new Uint32Array(data.buffer, data.byteOffset, 2 * rows * columns);
  return {
    shape: [rows, columns],
    type: DOUBLE_TYPE,
    elementBytes: 8,
    shuffle(first, count, planes, stride) {
      for (let half = 0, at = 0; half < 2; half++, at += 4 * stride) {
        for (let i = 0; i < count; i++) {
          const word = words[2 * (first + i) + half];
          planes[at + i] = word;
          planes[at + stride + i] = word >> 8;
          planes[at + 2 * stride + i] = word >> 16;
          planes[at + 3 * stride + i] = word >> 24;
        }
      }
    },
  };
}

/** Strings of fixed length, in the given order or their own. */
export function textDataset(texts: TextList, order?: ArrayLike<number>): Dataset {
  let longest = 1;
  for (let i = 0; i < texts.count; i++) longest = Math.max(longest, texts.start(i + 1) - texts.start(i));
  return {
    shape: [texts.count],
    type: stringType(longest),
    elementBytes: longest,
    shuffle(first, count, planes, stride) {
      const { bytes } = texts;
      for (let i = 0; i < count; i++) {
        const text = order ? order[first + i] : first + i;
        const end = texts.start(text + 1);
        for (let from = texts.start(text), to = i; from < end; from++, to += stride) planes[to] = bytes[from];
      }
    },
  };
}

function writeChunks(sink: Sink, dataset: Dataset): Message[] {
  const { shape, elementBytes } = dataset;
  const [rows, columns = 1] = shape;
  const chunkRows = Math.ceil(rows / Math.ceil((rows * columns * elementBytes) / CHUNK_BYTES));
  const stride = chunkRows * columns;
  const keyOf = (size: number, row: number): Buffer =>
    aligned(integers(4, size, 0), integers(8, row, ...shape.map(() => 0)));
  const [keys, chunks]: [Buffer[], number[]] = [[], []];
  for (let row = 0; row < rows; row += chunkRows) {
    const planes = Buffer.alloc(stride * elementBytes);
    dataset.shuffle(row * columns, Math.min(chunkRows, rows - row) * columns, planes, stride);
    // Shuffled bytes repeat in runs or not at all, so a search for other matches only costs time.
    const packed = deflateSync(planes, { level: 1, strategy: constants.Z_RLE, chunkSize: planes.length + 1024 });
    keys.push(keyOf(packed.length, row));
    chunks.push(sink.append(packed));
  }
  keys.push(keyOf(0, chunks.length * chunkRows));
  const root = writeTree(sink, TREE.chunks, keys, chunks);
  const filter = (id: number, setting: number): Buffer => aligned(integers(2, id, 0, 1, 1), integers(4, setting));
  const chunkShape = integers(4, chunkRows, ...shape.slice(1), elementBytes);
  return [
    [MESSAGE.fill, NO_FILL],
    [
      MESSAGE.filters,
      aligned(aligned(integers(1, 1, 2)), filter(FILTER.shuffle, elementBytes), filter(FILTER.deflate, 1)),
    ],
    [MESSAGE.layout, aligned(integers(1, 3, 2, shape.length + 1), integers(8, root), chunkShape)],
  ];
}

/** Returns its address. */
export function writeDataset(sink: Sink, dataset: Dataset): number {
  const { shape, type } = dataset;
  const contiguousAndEmpty: Message = [MESSAGE.layout, aligned(integers(1, 3, 1), integers(8, NOWHERE, 0))];
  const storage = shape.includes(0) ? [contiguousAndEmpty] : writeChunks(sink, dataset);
  return sink.append(objectHeader([[MESSAGE.dataspace, dataspace(shape)], [MESSAGE.datatype, type], ...storage]));
}
