import {
  type Document,
  Lexer,
  LineCounter,
  type Node,
  Parser,
  isAlias,
  isCollection,
  isPair,
  isScalar,
  parseDocument,
} from 'yaml';
import { type LocusmeshError, badFile, formatCount, quote } from '@locusmesh/errors';
import { requireLegible } from '@locusmesh/formats';
import { DEEPEST_NESTING, MOST_ALIASES, MOST_STUDY_VALUES } from '@locusmesh/formats/limits';

/** As text copied from a web page has them: in an indent, or after a key or a dash. */
const NO_BREAK_SPACES = /^[ \u00a0]+|[:,-]\u00a0+/gm;
/** The document, and the scalar that is being read. */
const OTHER_STACK_ENTRIES = 2;
/** A scalar is two, and its punctuation at most two more. */
const TOKENS_PER_VALUE = 4;

/** What a node comes to once its aliases are expanded. */
interface Extent {
  values: number;
  depth: number;
}

/** A YAML file that is within the limits, and whose errors have their lines. */
export class YamlDocument {
  private readonly lines = new LineCounter();
  private readonly document: Document;
  private readonly extents = new Map<Node, Extent>();
  private aliases = 0;

  constructor(
    readonly path: string,
    written: string,
  ) {
    const text = written.normalize().replace(NO_BREAK_SPACES, (spaces) => spaces.replaceAll('\u00a0', ' '));
    this.requireSmall(text);
    // Every scalar stays text until its field says what it is, so that a context called `no` or `1e3` keeps its name.
    // The library's own search for repeated keys is quadratic.
    const options = { schema: 'failsafe', lineCounter: this.lines, prettyErrors: false, uniqueKeys: false };
    this.document = parseDocument(text, options);
    const problem = this.document.errors.at(0);
    if (problem) {
      const advice = problem.code === 'BAD_DQ_ESCAPE' ? ' Write a path with / or in single quotes.' : '';
      throw this.error(problem.pos[0], `this is not valid YAML: ${problem.message.replace(/\.?$/, '.')}${advice}`);
    }
    if (this.contents) this.measure(this.contents);
  }

  get contents(): Node | null {
    return this.document.contents;
  }

  /** The node that an alias stands for, and any other node itself. */
  resolved(node: Node): Node {
    const target = isAlias(node) ? node.resolve(this.document) : node;
    if (!target) throw this.error(node, 'this alias has no anchor before it.');
    return target;
  }

  plainOf(node: Node): unknown {
    return node.toJS(this.document, { maxAliasCount: -1 });
  }

  lineOf(place: Node | number): number {
    return Math.max(1, this.lines.linePos(typeof place === 'number' ? place : (place.range?.[0] ?? 0)).line);
  }

  error(place: Node | number, cause: string, reason = 'BAD_STUDY'): LocusmeshError {
    return badFile(reason, { path: this.path, line: this.lineOf(place) }, cause);
  }

  /** Goes through the tokens first, since the library builds its nodes by recursion, and an error for each fault. */
  private requireSmall(text: string): void {
    const lines = new LineCounter();
    const parser = new Parser(lines.addNewLine);
    const line = (): number => lines.lineStarts.length + 1;
    let tokens = 0;
    for (const token of new Lexer().lex(text)) {
      Array.from(parser.next(token));
      if (parser.stack.length > DEEPEST_NESTING + OTHER_STACK_ENTRIES) throw this.tooDeep(line());
      if (/^[^\s#]/.test(token) && ++tokens > TOKENS_PER_VALUE * MOST_STUDY_VALUES) throw this.tooManyValues(line());
    }
  }

  private pastLimit(line: number, problem: string, limit: number): LocusmeshError {
    return badFile('FILE_TOO_LARGE', { path: this.path, line }, `${problem} than the limit of ${formatCount(limit)}.`);
  }

  private tooDeep(line: number): LocusmeshError {
    return this.pastLimit(line, 'it is nested deeper', DEEPEST_NESTING);
  }

  private tooManyValues(line: number): LocusmeshError {
    return this.pastLimit(line, 'there are more values, with aliases expanded,', MOST_STUDY_VALUES);
  }

  private measure(node: Node): Extent {
    if (isAlias(node)) return this.measureAlias(node);
    if (isScalar(node)) requireLegible(String(node.value), { path: this.path, line: this.lineOf(node) });
    const extent = { values: 1, depth: 0 };
    for (const child of this.childrenOf(node)) {
      const { values, depth } = this.measure(child);
      extent.values += values;
      extent.depth = Math.max(extent.depth, depth + 1);
      if (extent.values > MOST_STUDY_VALUES) throw this.tooManyValues(this.lineOf(child));
    }
    if (extent.depth > DEEPEST_NESTING) throw this.tooDeep(this.lineOf(node));
    if (node.anchor) this.extents.set(node, extent);
    return extent;
  }

  private measureAlias(alias: Node): Extent {
    if (++this.aliases > MOST_ALIASES) throw this.pastLimit(this.lineOf(alias), 'there are more aliases', MOST_ALIASES);
    const extent = this.extents.get(this.resolved(alias));
    if (!extent) throw this.error(alias, 'this alias lies inside its own anchor.');
    return extent;
  }

  private childrenOf(node: Node): Node[] {
    const keys = new Set<unknown>();
    return (isCollection(node) ? node.items : []).flatMap((item) => {
      if (!isPair<Node | null, Node | null>(item)) return item as Node;
      const { key, value } = item;
      if (!isScalar(key)) throw this.error(key ?? node, 'a key must be a plain word.');
      if (keys.has(key.value)) throw this.error(key, `the key ${quote(String(key.value))} is repeated.`);
      keys.add(key.value);
      return value ? [key, value] : key;
    });
  }
}
