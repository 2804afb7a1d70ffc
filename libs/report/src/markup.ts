const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Text as it may stand in HTML or XML, between tags or in an attribute. Control characters are no part of either. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"]|[^\P{Cc}\n\t]/gu, (character) => ESCAPES[character] ?? '\uFFFD');
}

export const SVG_NAMESPACE = 'http://www.w3.org/2000/svg';
