import { escapeMarkup } from '../markup';

const ALLOWED = new Set('a b blockquote br code em h2 h3 h4 hr i li ol p pre strong sub sup u ul'.split(' '));
const TAG = /<(\/?)([a-z][a-z0-9]*)\b([^<>]*)>/gi;
const LINK = /\bhref\s*=\s*["']?((?:https?:\/\/|mailto:)[^\s"'<>]+)/i;

/** An entity stays one, and everything else that could be markup becomes text. */
const asText = (text: string): string => escapeMarkup(text).replace(/&amp;(#?\w+;)/g, '&$1');

/** Reduces HTML to plain formatting and links. Every tag is written anew, so nothing of the original's markup survives. */
export function plainFormatting(html: string): string {
  let [safe, at, hiddenBy] = ['', 0, ''];
  for (const { 0: whole, 1: slash, 2: name, 3: attributes, index } of html.matchAll(TAG)) {
    const tag = name.toLowerCase();
    if (!hiddenBy) safe += asText(html.slice(at, index));
    at = index + whole.length;
    if (hiddenBy) hiddenBy = slash && tag === hiddenBy ? '' : hiddenBy;
    else if (!slash && (tag === 'script' || tag === 'style')) hiddenBy = tag;
    else if (ALLOWED.has(tag)) {
      const href = tag === 'a' && !slash ? LINK.exec(attributes)?.[1] : undefined;
      safe += `<${slash}${tag}${href ? ` href="${asText(href)}" rel="noreferrer"` : ''}>`;
    }
  }
  return hiddenBy ? safe : safe + asText(html.slice(at));
}
