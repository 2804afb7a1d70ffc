// The manual's Markdown, taken apart.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

export interface Block {
  /** An indented block is `sh`. */
  language: string;
  text: string;
}

export interface Page {
  path: string;
  blocks: Block[];
  /** All but the blocks. */
  prose: string;
}

const BLOCK = /^```(\w*)\n([^]*?)^```$|(?<=\n\n)((?: {4}.*\n)+)/gm;

export function parsePage(path: string, markdown: string): Page {
  const blocks = Array.from(markdown.matchAll(BLOCK), (match) => ({
    language: match[1] || 'sh',
    text: match.at(2) ?? match[3],
  }));
  return { path, blocks, prose: markdown.replace(BLOCK, '') };
}

/** In a reader's order, because later examples use what earlier ones wrote: the first study, guides, methods, reference. */
export function readPages(): Page[] {
  const inFolder = (folder: string): string[] => {
    const names = readdirSync(folder).filter((name) => name.endsWith('.md'));
    return names.sort().map((name) => join(folder, name));
  };
  const paths = new Set([
    'README.md',
    'docs/first-study.md',
    ...['docs', 'docs/methods', 'docs/reference'].flatMap(inFolder),
  ]);
  return Array.from(paths, (path) => parsePage(path, readFileSync(path, 'utf8')));
}

/** Each on one line, without comments. */
export function commandsOf(script: string): string[] {
  const lines = script.replaceAll('\\\n', ' ').split('\n');
  const commands = lines.map((line) => line.replace(/(^|\s)#.*/, '').replace(/\s+/g, ' '));
  return commands.map((command) => command.trim()).filter(Boolean);
}

export const spansOf = (text: string): string[] => Array.from(text.matchAll(/`([^`]+)`/g), ([, span]) => span);

export function relativeLinksOf({ prose }: Page): string[] {
  const targets = Array.from(prose.replace(/`[^`]+`/g, '').matchAll(/\]\(([^)]+)\)/g), ([, target]) => target);
  return targets.filter((target) => !/^https?:/.test(target));
}

/** As GitHub makes them. */
export function anchorsOf({ prose }: Page): string[] {
  const headings = Array.from(prose.matchAll(/^#+ (.*)/gm), ([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\p{L}\p{N} _-]/gu, '').replaceAll(' ', '-'));
}
