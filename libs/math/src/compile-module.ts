const FUSED_FLAG = 'experimental-wasm-relaxed-simd';
/** V8's flags belong to the process, so another thread may put this one back just as we need it. */
const MOST_TRIES = 8;

const compile = (base64: string): WebAssembly.Module => new WebAssembly.Module(Buffer.from(base64, 'base64'));

function compileIfValid(base64: string): WebAssembly.Module | undefined {
  try {
    return compile(base64);
  } catch (error) {
    if (error instanceof WebAssembly.CompileError) return undefined;
    throw error;
  }
}

/** Node 20 has fused multiply-add behind a flag. It is put back at once, as V8 rejects bytecode made under other flags. */
function compileFused(base64: string): WebAssembly.Module | undefined {
  let module = compileIfValid(base64);
  for (let tries = 0; !module && tries < MOST_TRIES; tries++) {
    const { setFlagsFromString } = process.getBuiltinModule('node:v8');
    setFlagsFromString(`--${FUSED_FLAG}`);
    module = compileIfValid(base64);
    setFlagsFromString(`--no-${FUSED_FLAG}`);
  }
  return module;
}

function multipliesAndAdds(module: WebAssembly.Module, memory: WebAssembly.Memory): boolean {
  const { multiplyAdd } = new WebAssembly.Instance(module, { env: { memory } }).exports;
  return (multiplyAdd as (a: number, b: number, sum: number) => number)(2, 3, 5) === 11;
}

/** The variant with fused multiply-add if there is one and it works here, or else the plain one. */
export function compileModule(memory: WebAssembly.Memory, plain: string, fused?: string): WebAssembly.Module {
  const module = fused && compileFused(fused);
  return module && multipliesAndAdds(module, memory) ? module : compile(plain);
}
