import { type Library, loadKoffi } from './native';

type Routine = (...args: unknown[]) => unknown;

export const CBLAS = { rowMajor: 101, plain: 111, transposed: 112, upper: 121, lower: 122 } as const;

const LIBRARY_NAMES: Partial<Record<NodeJS.Platform, string[]>> = {
  linux: ['libopenblas.so.0', 'libopenblas.so'],
  darwin: [
    'libopenblas.dylib',
    '/opt/homebrew/opt/openblas/lib/libopenblas.dylib',
    '/usr/local/opt/openblas/lib/libopenblas.dylib',
  ],
  win32: ['libopenblas.dll', 'openblas.dll'],
};

export class OpenBlas {
  private readonly routines = new Map<string, Routine>();

  constructor(private readonly library: Library) {
    // Results must not depend on the number of threads, and tasks already fill the cores.
    this.routine('void openblas_set_num_threads(int)')(1);
  }

  /** A routine by its C prototype. Typed arrays are passed in place. */
  routine(prototype: string): Routine {
    let routine = this.routines.get(prototype);
    if (!routine) this.routines.set(prototype, (routine = this.library.func(prototype)));
    return routine;
  }
}

/** The library, or why there is none. */
function load(): OpenBlas | string {
  const koffi = loadKoffi();
  if (!koffi) return 'the optional package koffi, which loads OpenBLAS, is not installed';
  for (const name of LIBRARY_NAMES[process.platform] ?? []) {
    try {
      const blas = new OpenBlas(koffi.load(name));
      if (!String(blas.routine('const char *openblas_get_config()')()).includes('USE64BITINT')) return blas;
    } catch {
      // Try the next name.
    }
  }
  return 'OpenBLAS is not installed; on Debian or Ubuntu, `apt install libopenblas0` speeds up large problems';
}

let loaded: OpenBlas | string | undefined;

function find(): OpenBlas | string {
  if (/^(off|0|false|no)$/i.test(process.env.LOCUSMESH_BLAS ?? '')) return 'LOCUSMESH_BLAS turns OpenBLAS off';
  return (loaded ??= load());
}

/** OpenBLAS, where the system has it and LOCUSMESH_BLAS allows it. The first call takes about 20 ms. */
export function openBlas(): OpenBlas | undefined {
  const found = find();
  return typeof found === 'string' ? undefined : found;
}

export function describeBackend(): { name: 'OpenBLAS' | 'WebAssembly SIMD'; detail: string } {
  const found = find();
  if (typeof found === 'string') return { name: 'WebAssembly SIMD', detail: found };
  return { name: 'OpenBLAS', detail: String(found.routine('const char *openblas_get_config()')()) };
}
