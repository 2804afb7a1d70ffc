/** The gRPC status codes that we use. */
export const Code = {
  Canceled: 1,
  InvalidArgument: 3,
  DeadlineExceeded: 4,
  NotFound: 5,
  AlreadyExists: 6,
  PermissionDenied: 7,
  ResourceExhausted: 8,
  FailedPrecondition: 9,
  Aborted: 10,
  Unimplemented: 12,
  Internal: 13,
  Unavailable: 14,
  DataLoss: 15,
  Unauthenticated: 16,
} as const;
export type Code = (typeof Code)[keyof typeof Code];

type Metadata = Record<string, string | number>;

/** An error as it crosses a thread, a queue or a socket. */
export interface ErrorRecord {
  code: Code;
  reason: string;
  message: string;
  metadata: Record<string, string>;
}

/** The one error type: a sentence for people, and a code, a stable UPPER_SNAKE reason and metadata for programs. */
export class LocusmeshError extends Error {
  override readonly name = 'LocusmeshError';
  readonly metadata: Record<string, string>;

  constructor(
    readonly code: Code,
    readonly reason: string,
    details: { message: string; metadata?: Metadata; cause?: unknown },
  ) {
    super(details.message, { cause: details.cause });
    this.metadata = Object.fromEntries(Object.entries(details.metadata ?? {}).map(([key, value]) => [key, `${value}`]));
  }

  static fromRecord(record: ErrorRecord): LocusmeshError {
    return new LocusmeshError(record.code, record.reason, record);
  }

  toRecord(): ErrorRecord {
    return { code: this.code, reason: this.reason, message: this.message, metadata: this.metadata };
  }
}

export function badInput(reason: string, message: string, metadata?: Metadata): LocusmeshError {
  return new LocusmeshError(Code.InvalidArgument, reason, { message, metadata });
}

/** Bad input whose sentence opens with its place: "gwas.tsv, line 42: …". */
export function badFile(reason: string, place: { path: string; line?: number }, cause: string): LocusmeshError {
  const { path, line } = place;
  if (line === undefined) return badInput(reason, `${path}: ${cause}`, { path });
  return badInput(reason, `${path}, line ${line}: ${cause}`, { path, line });
}

/** Whether the fault lies in what the user gave, so that trying again cannot help. */
export function isBadInput(error: unknown): error is LocusmeshError {
  return (
    error instanceof LocusmeshError && (error.code === Code.InvalidArgument || error.code === Code.FailedPrecondition)
  );
}

/** Bad input that a larger machine would refuse too. Only such a refusal may be stored as part of a result. */
export const isLastingRefusal = (error: unknown): error is LocusmeshError =>
  isBadInput(error) && error.metadata.limitOf !== 'machine';

const SYSTEM_ERRORS: Record<string, [Code, string, string] | undefined> = {
  ENOENT: [Code.InvalidArgument, 'FILE_NOT_FOUND', 'there is no such file or folder.'],
  ENOTDIR: [Code.InvalidArgument, 'NOT_A_FOLDER', 'part of this path is a file, not a folder.'],
  EISDIR: [Code.InvalidArgument, 'NOT_A_FILE', 'this is a folder, not a file.'],
  ENAMETOOLONG: [Code.InvalidArgument, 'NAME_TOO_LONG', 'the name is too long.'],
  EACCES: [Code.FailedPrecondition, 'FILE_NOT_ALLOWED', 'permission is denied.'],
  EROFS: [Code.FailedPrecondition, 'FILE_NOT_ALLOWED', 'the file system is read-only.'],
  ENOSPC: [Code.ResourceExhausted, 'DISK_FULL', 'the disk is full; free some space and run again.'],
  EDQUOT: [Code.ResourceExhausted, 'DISK_FULL', 'the disk quota is used up; free some space and run again.'],
  EFBIG: [Code.ResourceExhausted, 'DISK_FULL', 'the disk takes no file this large; raise the limit and run again.'],
  ERR_WORKER_OUT_OF_MEMORY: [Code.ResourceExhausted, 'OUT_OF_MEMORY', 'the task ran out of memory.'],
};

/** What the engine says when a collection or a string can grow no further. */
const ENGINE_LIMITS =
  /^((Map|Set) maximum size exceeded|Array buffer allocation failed|Invalid string length|Cannot create a string longer)/;

/** Turns anything thrown into our error type. */
export function toLocusmeshError(thrown: unknown): LocusmeshError {
  if (thrown instanceof LocusmeshError) return thrown;
  const { code, path, message, stack } = Object(thrown) as Partial<NodeJS.ErrnoException>;
  const known = SYSTEM_ERRORS[code ?? ''];
  if (known) {
    const [status, reason, cause] = known;
    const details = path === undefined ? { message: cause } : { message: `${path}: ${cause}`, metadata: { path } };
    return new LocusmeshError(status, reason, { ...details, cause: thrown });
  }
  if (ENGINE_LIMITS.test(message ?? '')) {
    const sentence = `The input is too large to hold in memory (${message}); split it, or use fewer rows.`;
    return new LocusmeshError(Code.FailedPrecondition, 'PROBLEM_TOO_LARGE', { message: sentence, cause: thrown });
  }
  return new LocusmeshError(Code.Internal, 'INTERNAL', {
    message: `Internal error: ${message ?? String(thrown)}`,
    metadata: { stack: stack ?? '' },
    cause: thrown,
  });
}
