type Fields = Record<string, string | number | undefined>;

const at =
  (level: string) =>
  (message: string, fields: Fields = {}): void => {
    process.stderr.write(`${JSON.stringify({ time: new Date().toISOString(), level, message, ...fields })}\n`);
  };

/** Each writes a line of JSON on standard error. Give it identifiers and reasons, never a request or a credential. */
export const log = { info: at('info'), warn: at('warn'), error: at('error') };
