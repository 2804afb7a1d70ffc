import { LineCounter, type Node, type YAMLMap, isAlias, isMap, isScalar, isSeq, parseDocument } from 'yaml';
import type { FieldShape, Study } from '@locusmesh/contracts';
import { type LocusmeshError, badFile, didYouMean, quote } from '@locusmesh/errors';
import { readText } from '@locusmesh/formats';
import { type Leaf, type Plain, fieldsOf, resolveRequest, setLeaf } from '@locusmesh/runtime';
import { keysOf, sectionLeaves } from './study-keys';

const LARGEST_FILE = 1 << 20;
const MOST_ALIASES = 100;
const EMPTY = /^(|~|null)$/i;

const loosely = (key: string): string => key.replaceAll('-', '_');

/** Turns YAML into a `Study`, section by section, so that every error has its line. */
class StudyReader {
  private readonly lines = new LineCounter();
  private readonly document;

  constructor(
    private readonly path: string,
    text: string,
    private readonly gwas?: string,
  ) {
    // Every scalar stays text until its field says what it is, so that a context called `no` or `1e3` keeps its name.
    this.document = parseDocument(text, { schema: 'failsafe', lineCounter: this.lines, prettyErrors: false });
    const problem = this.document.errors.at(0);
    if (problem) throw this.error(problem.pos[0], `this is not valid YAML: ${problem.message.replace(/\.?$/, '.')}`);
  }

  read(): Study {
    if (!isMap(this.document.contents))
      throw this.error(0, 'a study file is a list of keys, such as `gwas: { path: gwas.tsv.gz }`.');
    return this.readSection('Study', this.document.contents, '') as unknown as Study;
  }

  private readSection(message: string, given: Node, prefix: string): Plain {
    const method = isMap(given) ? (given.get('method') as string | undefined) : undefined;
    const leaves = sectionLeaves(message, method);
    const raw: Plain = {};
    const labels = new Map<FieldShape, string>();
    for (const [key, keyNode, node] of this.entriesOf(given, leaves, prefix)) {
      const leaf = this.findLeaf(leaves, key, keyNode, prefix);
      if (labels.has(leaf.field)) throw this.error(keyNode, `${prefix}${key} is given twice, under two names.`);
      labels.set(leaf.field, `${this.path}, line ${this.lineOf(keyNode)}: ${prefix}${key}`);
      if (node && !(isScalar(node) && node.type === 'PLAIN' && EMPTY.test(String(node.value)))) {
        setLeaf(raw, leaf, this.valueOf(leaf.field, node, `${prefix}${key}`));
      }
    }
    if (this.gwas && message === 'Study') raw.gwas ??= { gwas: this.gwas };
    if (this.gwas && message === 'SumstatsRequest') raw.gwas = this.gwas;
    const label = (field: FieldShape): string =>
      labels.get(field) ?? `${this.path}, line ${this.lineOf(given)}: ${prefix}${keysOf(field)[0]}`;
    // Options that are lifted out of an inner message are checked first, under the keys that the user wrote.
    for (const field of fieldsOf(message))
      if (field.rpcOnly && raw[field.key]) resolveRequest(field.message, raw[field.key] as Plain, label);
    return resolveRequest(message, raw, label);
  }

  /** A section that is only a path stands for `{ path: … }`, and one that is only true or false for `{ enabled: … }`. */
  private entriesOf(
    section: Node,
    leaves: Leaf[],
    prefix: string,
  ): [key: string, keyNode: Node, value: Node | undefined][] {
    const only = ['path', 'enabled'].find((key) => leaves.some(({ field }) => keysOf(field).includes(key)));
    if (isScalar(section) && only) return [[only, section, section]];
    if (!isMap(section))
      throw this.error(section, `${prefix.slice(0, -1)} must be a list of keys, such as { key: value }.`);
    return (section as YAMLMap<Node, Node | null>).items.map(({ key, value }) => [
      key.toString(),
      key,
      value ? this.resolved(value) : undefined,
    ]);
  }

  private findLeaf(leaves: Leaf[], key: string, keyNode: Node, prefix: string): Leaf {
    const leaf = leaves.find(({ field }) => keysOf(field).includes(loosely(key)));
    if (leaf) return leaf;
    const known = leaves.flatMap(({ field }) => keysOf(field));
    throw this.error(keyNode, `there is no key ${quote(prefix + key)}.${didYouMean(key, known)}`, 'UNKNOWN_KEY');
  }

  private valueOf(field: FieldShape, node: Node, name: string): unknown {
    if (field.type === 'input' && !isScalar(node) && !field.collection)
      throw this.error(node, `${name} must be a path.`);
    if (field.type !== 'message') return this.plainOf(node);
    if (!field.collection) return this.readSection(field.message ?? '', node, `${name}.`);
    const items = isSeq(node) ? (node.items as Node[]) : [node];
    return items.map((item) => this.readSection(field.message ?? '', this.resolved(item), `${name}.`));
  }

  private plainOf(node: Node): unknown {
    try {
      return node.toJS(this.document, { maxAliasCount: MOST_ALIASES });
    } catch {
      throw this.error(node, `this value's aliases are undefined or expand more than ${MOST_ALIASES} times.`);
    }
  }

  private resolved(node: Node): Node {
    const target = isAlias(node) ? node.resolve(this.document) : node;
    if (!target) throw this.error(node, 'this alias has no anchor before it.');
    return target;
  }

  private lineOf(place: Node | number): number {
    return Math.max(1, this.lines.linePos(typeof place === 'number' ? place : (place.range?.[0] ?? 0)).line);
  }

  private error(place: Node | number, cause: string, reason = 'BAD_STUDY'): LocusmeshError {
    return badFile(reason, { path: this.path, line: this.lineOf(place) }, cause);
  }
}

/** A study, checked and with its defaults. Its paths are as they were written. With `gwas`, it is a template for that GWAS. */
export async function readStudyFile(path: string, gwas?: string): Promise<Study> {
  return new StudyReader(path, await readText(path, LARGEST_FILE), gwas).read();
}
