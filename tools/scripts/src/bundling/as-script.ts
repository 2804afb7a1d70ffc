// Turns a module that esbuild wrote into a script for tools/cli/src/launcher.ts.
import { ImportType, type ImportSpecifier, init, parse } from 'es-module-lexer';

await init;

const LOAD = '$load';
const META = '$meta';

/** `import a, { b as c } from 'd'` as constants. No chunk changes what it exports, so they need not be live. */
function asConstants(clause: string, specifier: string): string {
  const source = `${LOAD}(${JSON.stringify(specifier)})`;
  const parts = clause.match(/\{[^}]*\}|\*\s*as\s+[\w$]+|[\w$]+/g) ?? [];
  const targets = parts.map((part) => {
    if (part.startsWith('{')) return part.replace(/\s+as\s+/g, ':');
    return part.startsWith('*') ? part.replace(/^\*\s*as\s+/, '') : `{default:${part}}`;
  });
  return targets.length ? `const ${targets.map((target) => `${target}=${source}`).join(',')};` : `${source};`;
}

function rewriteImport(text: string, found: ImportSpecifier): string {
  const { t: type, n: name, ss: start, s: nameStart, d: bracket, se: end } = found;
  if (type === ImportType.ImportMeta) return META;
  if (type === ImportType.Dynamic && name) return `(async()=>${LOAD}(${JSON.stringify(name)}))()`;
  if (type === ImportType.Dynamic) return `${META}.importFile${text.slice(bracket, end)}`;
  const clause = /^import([^"']*?)(?:\bfrom)?\s*["']$/.exec(text.slice(start, nameStart))?.[1];
  if (!name || clause === undefined) throw new Error(`This cannot be made a script: ${text.slice(start, start + 80)}`);
  return asConstants(clause, name);
}

export function asScript(text: string): string {
  const [imports, exports] = parse(text);
  // esbuild wraps a module that is `require`d, and assigns its exports only when someone calls its `init_`.
  const wrapped = exports.find(({ n: name }) => name.startsWith('init_'));
  if (wrapped) throw new Error(`${wrapped.n} is shared between chunks; list its package under "dependencies".`);
  // Imports are hoisted, and constants are not.
  let [head, body, at] = ['', '', 0];
  for (const found of imports) {
    body += text.slice(at, found.ss);
    if (found.t === ImportType.Static) head += rewriteImport(text, found);
    else body += rewriteImport(text, found);
    at = found.se;
  }
  const rest = text.slice(at);
  body += exports.length ? rest.replace(/\bexport\s*\{[^}]*\};?\s*$/, '') : rest;
  const members = exports.map(({ n: name, ln: local }) => `${JSON.stringify(name)}:${local}`);
  const script = `(function(${LOAD},require,${META}){"use strict";${head}\n${body}\nreturn{${members.join(',')}}})`;
  // The launcher reads bytes, which is quicker than decoding them. esbuild leaves only regular expressions unescaped.
  return script.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
