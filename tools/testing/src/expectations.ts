/** Fails at the first entry that is further than `absolute + relative × |expected|` from the expected one. */
export function expectAllClose(
  actual: ArrayLike<number>,
  expected: ArrayLike<number>,
  { absolute = 0, relative = 0 }: { absolute?: number; relative?: number },
): void {
  if (actual.length !== expected.length) throw new Error(`There are ${actual.length} values, not ${expected.length}.`);
  for (let i = 0; i < expected.length; i++) {
    const [a, e] = [actual[i], expected[i]];
    if (a === e || Object.is(a, e) || (Number.isFinite(e) && Math.abs(a - e) <= absolute + relative * Math.abs(e)))
      continue;
    throw new Error(`Entry ${i} is ${a}, not ${e}.`);
  }
}

/** Runs a check with OpenBLAS, where the system has it, and again without. */
export function onBothBackends(check: () => void): void {
  const setting = process.env.LOCUSMESH_BLAS ?? '';
  try {
    for (const value of ['on', 'off']) {
      process.env.LOCUSMESH_BLAS = value;
      check();
    }
  } finally {
    process.env.LOCUSMESH_BLAS = setting;
  }
}
