import type { TwasScenario } from '@locusmesh/contracts';
import { badFile, badInput, isBadInput, plural, quote } from '@locusmesh/errors';
import { readText, requireLegible } from '@locusmesh/formats';
import { LARGEST_DOCUMENT } from '@locusmesh/formats/limits';
import { type Context, resolveRequest } from '@locusmesh/runtime';

export interface NamedScenario {
  id: string;
  scenario: TwasScenario;
}

const COLUMNS = ['ID', 'N', 'NGE', 'MODEL', 'H2G', 'H2GE', 'LINEAR_MODEL'];

/** Whitespace separates the fields, unless a spreadsheet has put commas or semicolons between them. */
function fieldsOf(line: string): string[] {
  const separator = [';', ','].find((mark) => line.split(mark).length >= COLUMNS.length) ?? /\s+/;
  const fields = line.split(separator).map((field) => field.trim().replace(/^"(.*)"$/, '$1'));
  while (fields.at(-1) === '') fields.pop();
  return fields;
}

function scenarioOf(fields: string[]): TwasScenario {
  if (fields.length !== COLUMNS.length) {
    const cause = `this row has ${plural(fields.length, 'field')}, but needs ${COLUMNS.join(' ')}; a remark must start with #.`;
    throw badInput('WRONG_FIELD_COUNT', cause);
  }
  const [, ngwas, nqtl, ncausal, eqtlH2, h2ge, linearModel] = fields;
  const grouped = [ngwas, nqtl, ncausal].find((count) => /^\d{1,3}\.\d{3}$/.test(count));
  if (grouped !== undefined) {
    const cause = `${quote(grouped)} is ambiguous: its point may mark decimals or thousands. Write counts in digits alone.`;
    throw badInput('AMBIGUOUS_NUMBER', cause);
  }
  // A heritability has no thousands, so its comma can only mark decimals.
  const shares = { eqtlH2: eqtlH2.replace(',', '.'), h2ge: h2ge.replace(',', '.') };
  return resolveRequest('TwasScenario', { ngwas, nqtl, ncausal, linearModel, ...shares }) as unknown as TwasScenario;
}

/** Reads twas_sim's table of scenarios. What `check` refuses is reported with its line. */
export async function readParams(
  path: string,
  check: (scenario: TwasScenario) => void,
  context: Context,
): Promise<NamedScenario[]> {
  const scenarios = new Map<string, TwasScenario>();
  for (const [i, text] of (await readText(path, LARGEST_DOCUMENT)).split('\n').entries()) {
    const fields = fieldsOf(text.trim().normalize());
    const [id] = fields;
    if (!fields.length || /^(#|id$)/i.test(id)) continue;
    if (id.startsWith('ID')) {
      if (Number(fields[1]) > 0) context.warn(`${path}, line ${i + 1}: skipped as a header, since it starts with ID.`);
      continue;
    }
    requireLegible(id, { path, line: i + 1 });
    try {
      const scenario = scenarioOf(fields);
      check(scenario);
      if (scenarios.has(id)) throw badInput('DUPLICATE_ID', `an earlier row has the ID ${quote(id)} too.`);
      scenarios.set(id, scenario);
    } catch (error) {
      throw isBadInput(error) ? badFile(error.reason, { path, line: i + 1 }, error.message) : error;
    }
  }
  if (!scenarios.size) throw badFile('EMPTY_FILE', { path }, 'there is no scenario in it.');
  return [...scenarios].map(([id, scenario]) => ({ id, scenario }));
}
