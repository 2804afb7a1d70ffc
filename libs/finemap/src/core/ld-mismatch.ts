import { Code, LocusmeshError } from '@locusmesh/errors';

const ADVICE =
  'Check that both count the same alleles, that the LD is r and not r², and that --n is right. `locusmesh finemap ld-check` tests every variant, and --L 1 needs no LD.';

/** The refusal of a fit whose statistics cannot have come from people with this LD. */
export class LdMismatch extends LocusmeshError {
  constructor(
    readonly symptom: string,
    /** Sentences that name the suspect variants. */
    readonly evidence = '',
    suspects: readonly string[] = [],
  ) {
    super(Code.FailedPrecondition, 'LD_MISMATCH', {
      message: `${symptom}, a sign of a mismatch between the statistics and the LD. ${evidence}${evidence && ' '}${ADVICE}`,
      metadata: suspects.length ? { suspects: suspects.join(' ') } : {},
    });
  }
}
