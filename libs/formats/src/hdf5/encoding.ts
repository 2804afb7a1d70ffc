// The small structures of an HDF5 file, in the earliest versions that its "File Format Specification" gives, which
// every reader knows and which need no checksums.

/** The address of nothing. */
export const NOWHERE = -1;
export const MESSAGE = { dataspace: 1, datatype: 3, fill: 5, layout: 8, filters: 11, attribute: 12, symbolTable: 17 };

export type Message = [type: number, body: Buffer];

/** Little-endian whole numbers of one width. */
export function integers(width: 1 | 2 | 4 | 8, ...values: number[]): Buffer {
  const bytes = Buffer.alloc(width * values.length);
  for (const [i, value] of values.entries()) {
    if (value === NOWHERE) bytes.fill(255, i * width, (i + 1) * width);
    else bytes.writeUIntLE(value, i * width, Math.min(width, 6));
  }
  return bytes;
}

/** Joins parts, and fills up with zeros to a multiple of eight bytes. */
export function aligned(...parts: Buffer[]): Buffer {
  return Buffer.concat(parts, 8 * Math.ceil(parts.reduce((total, { length }) => total + length, 0) / 8));
}

export function objectHeader(messages: Message[]): Buffer {
  const bodies = messages.map(([type, body]) => aligned(integers(2, type, aligned(body).length, 0, 0), body));
  const size = bodies.reduce((total, { length }) => total + length, 0);
  return aligned(integers(2, 1, messages.length), integers(4, 1, size, 0), ...bodies);
}

export const dataspace = (shape: number[]): Buffer =>
  aligned(integers(4, 1 | (shape.length << 8), 0), integers(8, ...shape));

/** IEEE 754, little-endian: the sign's bit, the size, and then the place and size of the exponent and mantissa. */
export const DOUBLE_TYPE = Buffer.concat([
  integers(1, 0x11, 0x20, 63, 0),
  integers(4, 8),
  integers(2, 0, 64),
  integers(1, 52, 11, 0, 52),
  integers(4, 1023),
]);

/** Of fixed length, and padded with nulls. */
export const stringType = (length: number): Buffer => Buffer.concat([integers(1, 0x13, 1, 0, 0), integers(4, length)]);

export function textAttribute(name: string, text: string): Message {
  const value = Buffer.from(text || '\0');
  const parts = [Buffer.from(`${name}\0`), stringType(value.length), dataspace([])];
  const sizes = integers(2, 1, ...parts.map(({ length }) => length));
  return [MESSAGE.attribute, aligned(sizes, ...parts.map((part) => aligned(part)), value)];
}
