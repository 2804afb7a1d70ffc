/** A line of JSON on standard error. Give it identifiers and reasons, never a request or a credential. */
export function log(message: string, fields: Record<string, string | number | undefined> = {}): void {
  process.stderr.write(`${JSON.stringify({ time: new Date().toISOString(), message, ...fields })}\n`);
}
