import { badFile } from '@locusmesh/errors';
import { requireLegible } from './bytes/code-pages';
import { readText } from './bytes/text';
import { DEEPEST_NESTING, LARGEST_DOCUMENT } from './limits';

const lineAt = (text: string, at: number): number => text.slice(0, at).replace(/[^\n]+/g, '').length + 1;

/** Where the nesting first passes the limit, or −1. */
function findTooDeep(text: string): number {
  let [depth, isInString] = [0, false];
  for (let at = 0; at < text.length; at++) {
    const mark = text[at];
    if (mark === '"') isInString = !isInString;
    else if (isInString) at += Number(mark === '\\');
    else if (mark === ']' || mark === '}') depth--;
    else if ((mark === '[' || mark === '{') && ++depth > DEEPEST_NESTING) return at;
  }
  return -1;
}

function parseJson(path: string, text: string): unknown {
  if (!text.trim()) throw badFile('EMPTY_FILE', { path }, 'the file is empty.');
  const deep = findTooDeep(text);
  if (deep >= 0) {
    const cause = `it is nested deeper than the limit of ${DEEPEST_NESTING}.`;
    throw badFile('FILE_TOO_LARGE', { path, line: lineAt(text, deep) }, cause);
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const problem = (error as Error).message.replace(/[\s\p{Cc}]+/gu, ' ');
    const at = /position (\d+)/.exec(problem)?.[1];
    const cause = `this is not JSON (${problem}). JSON has no comments, single quotes, NaN or commas after a last item.`;
    throw badFile('BAD_JSON', { path, line: at === undefined ? undefined : lineAt(text, Number(at)) }, cause);
  }
}

/** A JSON object or array. One whose `format_version` is past `newestVersion` is refused; without any it counts as 1. */
export async function readJsonFile(path: string, newestVersion = 1): Promise<Record<string, unknown>> {
  const value = parseJson(path, await readText(path, LARGEST_DOCUMENT));
  if (typeof value !== 'object' || value === null) throw badFile('BAD_JSON', { path }, 'it holds no JSON object.');
  const fields = value as Record<string, unknown>;
  for (const key of Array.isArray(value) ? [] : Object.keys(fields)) requireLegible(key, { path });
  const stated = fields.format_version ?? 1;
  const version = typeof stated === 'object' ? NaN : Number(stated);
  if (version <= newestVersion) return fields;
  if (Number.isNaN(version)) throw badFile('BAD_JSON', { path }, 'its format_version is not a number.');
  const cause = `a later release saved this in format version ${version}, and this one reads up to ${newestVersion}; upgrade locusmesh.`;
  throw badFile('NEWER_FORMAT', { path }, cause);
}
