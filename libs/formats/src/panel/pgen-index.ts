// The header of a .pgen, which tells each record's type and place (Chang, "PLINK 2 File Format Specification").
import { badFile } from '@locusmesh/errors';
import type { SeekableFile } from '../bytes/seekable-file';

export const BLOCK_VARIANTS = 65_536;
const HEADER_BYTES = 12;
/** The fixed-width modes: their one record type, and the bytes that each sample's dosages take. */
const FIXED_MODES: Partial<Record<number, { type: number; dosageBytes: number }>> = {
  0x02: { type: 0, dosageBytes: 0 },
  0x03: { type: 0x40, dosageBytes: 2 },
  0x04: { type: 0xc0, dosageBytes: 4 },
};
const VARIABLE_MODES = [0x10, 0x11];

export interface PgenHeader {
  mode: number;
  variantCount: number;
  sampleCount: number;
  /** How the rest of the header is laid out. */
  control: number;
}

export interface PgenBlock {
  types: Uint8Array;
  /** Where each record starts, and last where the block ends. */
  offsets: Float64Array;
}

export function readPgenHeader(file: SeekableFile): PgenHeader {
  const bytes = file.read(0, HEADER_BYTES);
  const [mode, control] = [bytes[2], bytes[11]];
  if (bytes.readUInt16BE(0) !== 0x6c1b) throw badFile('NOT_PGEN', file, 'it is not a PLINK 2 .pgen.');
  if ((!FIXED_MODES[mode] && !VARIABLE_MODES.includes(mode)) || (control & 15) > 7) {
    const cause = `its storage mode (0x${mode.toString(16)}, 0x${control.toString(16)}) is not one that we read; rewrite it with plink2 --make-pgen.`;
    throw badFile('UNREADABLE_FORMAT', file, cause);
  }
  return { mode, control, variantCount: bytes.readUInt32LE(3), sampleCount: bytes.readUInt32LE(7) };
}

const hasReferenceFlags = (control: number): boolean => control >> 6 === 3;

export function readPgenBlock(file: SeekableFile, header: PgenHeader, block: number): PgenBlock {
  const { mode, control, variantCount, sampleCount } = header;
  const count = Math.min(BLOCK_VARIANTS, variantCount - block * BLOCK_VARIANTS);
  const [types, offsets] = [new Uint8Array(count), new Float64Array(count + 1)];
  const fixed = FIXED_MODES[mode];
  if (fixed) {
    const width = Math.ceil(sampleCount / 4) + fixed.dosageBytes * sampleCount;
    const start = HEADER_BYTES + (hasReferenceFlags(control) ? Math.ceil(variantCount / 8) : 0);
    for (let i = 0; i <= count; i++) offsets[i] = start + (block * BLOCK_VARIANTS + i) * width;
    return { types: types.fill(fixed.type), offsets };
  }
  const typeBits = control & 4 ? 8 : 4;
  const lengthBytes = (control & 3) + 1;
  const bitsPerVariant = typeBits + 8 * (lengthBytes + ((control >> 4) & 3)) + Number(hasReferenceFlags(control));
  const bodyStart = HEADER_BYTES + 8 * Math.ceil(variantCount / BLOCK_VARIANTS);
  const typeBytes = Math.ceil((count * typeBits) / 8);
  const body = file.read(bodyStart + (block * BLOCK_VARIANTS * bitsPerVariant) / 8, typeBytes + count * lengthBytes);
  offsets[0] = Number(file.read(HEADER_BYTES + 8 * block, 8).readBigUInt64LE(0));
  for (let i = 0; i < count; i++) {
    types[i] = typeBits === 8 ? body[i] : (body[i >> 1] >> (4 * (i & 1))) & 15;
    offsets[i + 1] = offsets[i] + body.readUIntLE(typeBytes + i * lengthBytes, lengthBytes);
  }
  return { types, offsets };
}
