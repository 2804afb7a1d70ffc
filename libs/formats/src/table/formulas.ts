// A spreadsheet runs a cell that begins with = + - or @, unless an apostrophe in front marks it as text.

const [PLUS, MINUS, EQUALS, AT] = [43, 45, 61, 64];
/** Numbers, METAL's directions of effect, and the dash of a deletion. */
const HARMLESS = /^([+-](\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|[+-]inf|[-+?0]+|[=@]|-[/:_]\w*)$/i;

/** The apostrophes that `guarded` adds, in a table's text. */
export const GUARDS = /'(?=[=+\-@])(?<=(?:^|[\t,;"])')/gm;

export const mayOpenFormula = (code: number): boolean =>
  code === EQUALS || code === MINUS || code === PLUS || code === AT;

/** For text whose first character may open a formula. */
export const guarded = (text: string): string => (HARMLESS.test(text) ? text : `'${text}`);
