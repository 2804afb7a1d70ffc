import { xxhashKernels } from '../generated/xxhash';
import { inKernelMemory, withKernelScope } from '../kernel-memory';

const STRIPE_BYTES = 32;

/** The low 32 bits of XXH64, which is Zstandard's checksum. */
export class XxHash {
  private readonly state = new Uint8Array(STRIPE_BYTES);
  private rest = new Uint8Array(0);
  private total = 0;

  constructor() {
    this.onState(this.rest, (state) => xxhashKernels().begin(state));
  }

  add(bytes: Uint8Array): void {
    const joined = new Uint8Array(this.rest.length + bytes.length);
    joined.set(this.rest);
    joined.set(bytes, this.rest.length);
    const length = joined.length - (joined.length % STRIPE_BYTES);
    this.onState(joined, (state, at) => xxhashKernels().addStripes(state, at, length));
    this.rest = joined.slice(length);
    this.total += bytes.length;
  }

  digest(): number {
    return this.onState(this.rest, (state, at) => xxhashKernels().finish(state, at, this.total)) >>> 0;
  }

  private onState<Result>(bytes: Uint8Array, work: (state: number, at: number) => Result): Result {
    return withKernelScope(() => {
      const state = inKernelMemory(this.state);
      const result = work(state.byteOffset, inKernelMemory(bytes).byteOffset);
      this.state.set(state);
      return result;
    });
  }
}
