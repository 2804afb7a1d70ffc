import { compileModule } from './compile-module';
import { requireKernelMemory } from './memory-limits';
import { adviseHugePages } from './native';

export type KernelArray = Float64Array | Float32Array | Int32Array | Uint32Array | Int16Array | Int8Array | Uint8Array;
interface ArrayType<T> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

const PAGE_BYTES = 65_536;
const MOST_PAGES = 65_536;
const ALIGNMENT = 64;
/** From here on, huge pages save more time than asking for them takes. */
const LARGE_BYTES = 16 << 20;

/**
 * The memory that every kernel works in, handed out as a stack. It is a shared memory only because views of one stay
 * valid as it grows.
 */
class Arena {
  readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
  readonly buffers = new WeakSet<ArrayBufferLike>();
  buffer: ArrayBuffer = this.memory.buffer;
  top = ALIGNMENT;
  /** Memory above this was never handed out, so it is still zero. */
  untouched = ALIGNMENT;

  constructor() {
    this.buffers.add(this.buffer);
  }

  reserve(bytes: number): number {
    const start = this.top;
    const end = start + Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    requireKernelMemory({ what: 'This problem', kernelBytes: end, remedy: 'use fewer variants or rows at a time' });
    if (end > this.buffer.byteLength) {
      // Pages cost nothing until they are touched, and growing is slow, so take more than is asked for.
      const pages = Math.min(MOST_PAGES, Math.ceil((1.5 * end) / PAGE_BYTES));
      this.memory.grow(pages - this.buffer.byteLength / PAGE_BYTES);
      this.buffers.add((this.buffer = this.memory.buffer));
    }
    if (end - this.untouched >= LARGE_BYTES) adviseHugePages(this.buffer, this.untouched, end);
    this.top = end;
    return start;
  }
}

/** An arena that was never used beyond this is kept for the next task, which saves it the cost of a new one. */
const KEPT_BYTES = 64 << 20;
let current: Arena | undefined;
const arena = (): Arena => (current ??= new Arena());

const ZEROS = new Uint8Array(1024);

/** V8 fills shared memory a byte at a time. Node's fill with a pattern copies blocks, and is many times as fast. */
function clear(buffer: ArrayBuffer, start: number, end: number): void {
  if (end - start <= ZEROS.length) new Uint8Array(buffer, start, end - start).fill(0);
  else Buffer.from(buffer, start, end - start).fill(ZEROS);
}

export function clearKernelArray({ buffer, byteOffset, byteLength }: KernelArray): void {
  clear(buffer as ArrayBuffer, byteOffset, byteOffset + byteLength);
}

/**
 * A zeroed array that kernels use in place. It lives until the enclosing `withKernelScope` returns or, outside any,
 * until the task ends. Never return one from a library's public function: copy it with `slice()`.
 */
export function kernelArray<T extends KernelArray>(Type: ArrayType<T>, length: number): T {
  const owner = arena();
  const start = owner.reserve(length * Type.BYTES_PER_ELEMENT);
  if (start < owner.untouched) clear(owner.buffer, start, Math.min(owner.top, owner.untouched));
  owner.untouched = Math.max(owner.untouched, owner.top);
  return new Type(owner.buffer, start, length);
}

export const kernelVector = (length: number): Float64Array => kernelArray<Float64Array>(Float64Array, length);

export function isInKernelMemory(array: KernelArray): boolean {
  return current?.buffers.has(array.buffer) ?? false;
}

/** The array itself if kernels can reach it, or else a copy that they can. Its `byteOffset` is its address. */
export function inKernelMemory<T extends KernelArray>(array: T): T {
  if (isInKernelMemory(array)) return array;
  const copy = kernelArray(array.constructor as ArrayType<T>, array.length);
  copy.set(array);
  return copy;
}

/** Runs synchronous work, and then frees the kernel arrays that it made. */
export function withKernelScope<Result>(work: () => Result): Result {
  const owner = arena();
  const top = owner.top;
  try {
    return work();
  } finally {
    owner.top = top;
  }
}

/** The same for work that waits for files. Nothing else on the thread may make kernel arrays meanwhile. */
export async function withAsyncKernelScope<Result>(work: () => Promise<Result>): Promise<Result> {
  const owner = arena();
  const top = owner.top;
  try {
    return await work();
  } finally {
    owner.top = top;
  }
}

/** Ends the life of every kernel array. The runtime calls this when a task ends. */
export function releaseKernelMemory(): void {
  if (current && current.untouched <= KEPT_BYTES) current.top = ALIGNMENT;
  else current = undefined;
}

/** Compiles a module when it is first used, and binds it to a memory. */
export function moduleBinder<Kernels>(plain: string, fused?: string): (memory: WebAssembly.Memory) => Kernels {
  let module: WebAssembly.Module | undefined;
  return (memory) => {
    module ??= compileModule(memory, plain, fused);
    return new WebAssembly.Instance(module, { env: { memory } }).exports as Kernels;
  };
}

/** A module's kernels in the present kernel memory. */
export function kernelModule<Kernels>(bind: (memory: WebAssembly.Memory) => Kernels): () => Kernels {
  const instances = new WeakMap<Arena, Kernels>();
  return () => {
    const owner = arena();
    let kernels = instances.get(owner);
    if (!kernels) instances.set(owner, (kernels = bind(owner.memory)));
    return kernels;
  };
}
