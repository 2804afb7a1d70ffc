import { type Node, type YAMLMap, isMap, isScalar, isSeq } from 'yaml';
import type { FieldShape, Study } from '@locusmesh/contracts';
import { didYouMean, quote } from '@locusmesh/errors';
import { readText } from '@locusmesh/formats';
import { LARGEST_STUDY_FILE } from '@locusmesh/formats/limits';
import { type Leaf, type Plain, fieldsOf, resolveRequest, setLeaf } from '@locusmesh/runtime';
import { keysOf, sectionLeaves, shorthandOf } from './study-keys';
import { YamlDocument } from './yaml-document';

const EMPTY = /^(|~|null)$/i;

type Entry = [key: string, keyNode: Node, value: Node | undefined];

const withUnderscores = (key: string): string => key.replaceAll('-', '_');

/** The word that a section gives for its `method`, which decides what other keys it takes. */
function methodIn(entries: Entry[]): string | undefined {
  const value = entries.find(([key]) => key.toLowerCase() === 'method')?.[2];
  return isScalar(value) && !EMPTY.test(String(value.value)) ? String(value.value) : undefined;
}

/** Turns YAML into a `Study`, section by section, so that every error has its line. */
class StudyReader {
  constructor(
    private readonly yaml: YamlDocument,
    private readonly gwas?: string,
  ) {}

  read(): Study {
    const { contents } = this.yaml;
    if (!contents) throw this.yaml.error(0, 'the study file is empty; it needs at least `gwas: gwas.tsv.gz`.');
    if (!isMap(contents))
      throw this.yaml.error(0, 'a study file is a list of keys, such as `gwas: { path: gwas.tsv.gz }`.');
    return this.readSection('Study', contents, '') as unknown as Study;
  }

  private readSection(message: string, given: Node, prefix: string): Plain {
    const entries = this.entriesOf(given, sectionLeaves(message), prefix);
    const leaves = sectionLeaves(message, methodIn(entries));
    const raw: Plain = {};
    const labels = new Map<FieldShape, string>();
    for (const [key, keyNode, node] of entries) {
      const leaf = this.findLeaf(leaves, key, keyNode, prefix);
      if (labels.has(leaf.field)) throw this.yaml.error(keyNode, `${prefix}${key} is given twice, under two names.`);
      labels.set(leaf.field, `${this.yaml.path}, line ${this.yaml.lineOf(keyNode)}: ${prefix}${key}`);
      if (node && !(isScalar(node) && node.type === 'PLAIN' && EMPTY.test(String(node.value)))) {
        setLeaf(raw, leaf, this.valueOf(leaf.field, node, `${prefix}${key}`));
      }
    }
    if (this.gwas && message === 'Study') raw.gwas ??= { gwas: this.gwas };
    if (this.gwas && message === 'SumstatsRequest') raw.gwas = this.gwas;
    const label = (field: FieldShape): string =>
      labels.get(field) ?? `${this.yaml.path}, line ${this.yaml.lineOf(given)}: ${prefix}${keysOf(field)[0]}`;
    // Options that are lifted out of an inner message are checked first, under the keys that the user wrote.
    for (const field of fieldsOf(message))
      if (field.rpcOnly && raw[field.key]) resolveRequest(field.message, raw[field.key] as Plain, label);
    return resolveRequest(message, raw, label);
  }

  private entriesOf(section: Node, leaves: Leaf[], prefix: string): Entry[] {
    const only = shorthandOf(leaves);
    if (isScalar(section) && only) return [[keysOf(only)[0], section, section]];
    if (!isMap(section))
      throw this.yaml.error(section, `${prefix.slice(0, -1)} must be a list of keys, such as { key: value }.`);
    return (section as YAMLMap<Node, Node | null>).items.map(({ key, value }) => [
      key.toString().trim(),
      key,
      value ? this.yaml.resolved(value) : undefined,
    ]);
  }

  private findLeaf(leaves: Leaf[], key: string, keyNode: Node, prefix: string): Leaf {
    const name = withUnderscores(key);
    const leaf =
      leaves.find(({ field }) => keysOf(field).includes(name)) ??
      leaves.find(({ field }) => keysOf(field).some((own) => own.toLowerCase() === name.toLowerCase()));
    if (leaf) return leaf;
    const known = leaves.flatMap(({ field }) => keysOf(field));
    throw this.yaml.error(keyNode, `there is no key ${quote(prefix + key)}.${didYouMean(key, known)}`, 'UNKNOWN_KEY');
  }

  private valueOf(field: FieldShape, node: Node, name: string): unknown {
    const paths = field.collection && isSeq(node) ? (node.items as Node[]) : [node];
    if (field.type === 'input' && !paths.every((path) => isScalar(this.yaml.resolved(path))))
      throw this.yaml.error(node, `${name} must be a path.`);
    if (field.type !== 'message') return this.yaml.plainOf(node);
    if (!field.collection) return this.readSection(field.message ?? '', node, `${name}.`);
    const items = isSeq(node) ? (node.items as Node[]) : [node];
    return items.map((item) => this.readSection(field.message ?? '', this.yaml.resolved(item), `${name}.`));
  }
}

/** A study, checked and with its defaults. Its paths are as they were written. With `gwas`, it is a template for that GWAS. */
export async function readStudyFile(path: string, gwas?: string): Promise<Study> {
  return new StudyReader(new YamlDocument(path, await readText(path, LARGEST_STUDY_FILE)), gwas).read();
}
