import fc from 'fast-check';

const byte = fc.oneof(fc.constantFrom(0, 1, 127, 128, 255), fc.nat(255));

/** Copies of a file that were cut short, or had a few bytes overwritten, removed or inserted. */
function damagedCopies(valid: Buffer): fc.Arbitrary<Buffer> {
  const kind = fc.constantFrom('cut', 'overwrite', 'overwrite', 'overwrite', 'remove', 'insert');
  const bytes = fc.array(byte, { minLength: 1, maxLength: 4 });
  return fc.tuple(kind, fc.nat(valid.length - 1), bytes).map(([harm, at, values]) => {
    const added = Buffer.from(harm === 'overwrite' || harm === 'insert' ? values : []);
    const resumed = harm === 'cut' ? valid.length : harm === 'insert' ? at : at + values.length;
    return Buffer.concat([valid.subarray(0, at), added, valid.subarray(resumed)]);
  });
}

/** Reading any damaged copy of a file must give a result or our refusal, and some copies must be refused. */
export async function expectToSurviveDamage(
  valid: Buffer,
  read: (damaged: Buffer) => unknown,
  numRuns = 300,
): Promise<void> {
  let refusals = 0;
  const property = fc.asyncProperty(damagedCopies(valid), async (damaged) => {
    try {
      await read(damaged);
    } catch (error) {
      const { name, reason } = error as Error & { reason?: string };
      if (name !== 'LocusmeshError' || reason === 'INTERNAL') throw error;
      refusals++;
    }
  });
  await fc.assert(property, { seed: 1, numRuns });
  if (!refusals) throw new Error('No damaged copy was refused.');
}
