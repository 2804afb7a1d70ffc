import type { MethodShape } from '@locusmesh/contracts';
import { badInput, didYouMean } from '@locusmesh/errors';
import type { Flag } from './flags';

const TRUE = /^(true|t|yes|1)$/i;
const FALSE = /^(false|f|no|0)$/i;
const loosely = (flag: string): string => flag.replaceAll('_', '-');

/**
 * Rewrites a method's arguments in the one spelling that the parser knows. The tools that we replace bring aliases,
 * `_` for `-`, and switches written `--nox`, `--x=false` or `--x True`.
 */
export function standardiseArguments(args: string[], method: MethodShape, flags: Flag[], common: string[]): string[] {
  const options = flags.filter(({ field }) => !field.positional);
  const outAliases = method.outAliases.map((alias) => `--${alias}`);
  const find = (typed: string): Flag | undefined =>
    options.find(({ spellings }) => spellings.includes(typed)) ??
    options.find(({ spellings }) => spellings.some((spelling) => loosely(spelling) === loosely(typed)));

  const standard: string[] = [];
  for (let i = 0; i < args.length; i++) {
    if (args[i] === '--') return [...standard, ...args.slice(i)];
    const [, typed, attached] = (/^(--[^=]+|-[a-zA-Z])(?:=(.*))?$/s.exec(args[i]) ?? []) as (string | undefined)[];
    if (typed === undefined || (common.includes(typed) && !find(typed))) {
      standard.push(args[i]);
      continue;
    }
    const flag = find(typed);
    const negated = flag ? undefined : find(typed.replace(/^--no[-_]?/, '--'));
    const toggle = flag ?? negated;
    if (toggle && !toggle.placeholder) {
      const word = attached ?? (/^(true|false)$/i.test(args[i + 1] ?? '') ? args[++i] : 'true');
      if (!TRUE.test(word) && !FALSE.test(word))
        throw badInput('BAD_OPTION', `${typed} must be true or false, not ${word}.`);
      standard.push(`--${TRUE.test(word) === !negated ? '' : 'no-'}${toggle.field.flag}`);
    } else if (flag || outAliases.includes(typed)) {
      standard.push(flag?.spellings[0] ?? '--out', ...(attached === undefined ? [] : [attached]));
    } else {
      const known = [...options.flatMap(({ spellings }) => spellings), ...outAliases, ...common];
      const advice = didYouMean(typed, known) || ` \`locusmesh ${method.command} --help\` lists them all.`;
      throw badInput('UNKNOWN_OPTION', `unknown option ${typed}.${advice}`, { option: typed });
    }
  }
  return standard;
}
