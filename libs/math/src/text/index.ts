// The kernels that read and write text. Readers and writers outlive scopes, so they have a memory of their own.
import { type Kernels, textKernelsIn } from '../generated/text';

const PAGE_BYTES = 65_536;
const LARGEST_POWER = 308;
/** Kernels may read or write this far past their text. */
const SLACK = 64;

export class TextMemory {
  readonly kernels: Kernels;
  /** Shared only because views of such a memory stay valid as it grows. */
  private readonly memory = new WebAssembly.Memory({ initial: 1, maximum: 1 << 15, shared: true });
  private top = PAGE_BYTES;

  constructor() {
    this.kernels = textKernelsIn(this.memory);
    const powers = new Float64Array(this.memory.buffer, 0, 2 * LARGEST_POWER + 1);
    for (let i = 0; i < powers.length; i++) powers[i] = Number(`1e${i - LARGEST_POWER}`);
  }

  /** Bytes that last as long as the thread, at the address `byteOffset`. The length must be a multiple of 4. */
  allocate(length: number): Buffer {
    const start = this.top;
    this.top += length + SLACK;
    const lacking = this.top - this.memory.buffer.byteLength;
    if (lacking > 0) this.memory.grow(Math.ceil(lacking / PAGE_BYTES));
    return Buffer.from(this.memory.buffer, start, length);
  }
}

let made: TextMemory | undefined;

export const textMemory = (): TextMemory => (made ??= new TextMemory());
