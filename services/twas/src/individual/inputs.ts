// The phenotype and the expression, whose rows are people in the genotypes' order.
import { existsSync } from 'node:fs';
import { badFile, plural, quote } from '@locusmesh/errors';
import { openTable } from '@locusmesh/formats';
import { normaliseChromosome } from '@locusmesh/genetics';

export interface ExpressedGene {
  id: string;
  chrom: string;
  p0: number;
  p1: number;
  /** For each person of the genotypes, with NaN where missing. Single precision, since this is most of the memory. */
  values: Float32Array;
}

const CHROMOSOMES = [...Array.from({ length: 22 }, (_, i) => `${i + 1}`), 'X', 'Y'];

const wrongCount = (path: string, found: string, people: number): Error =>
  badFile(
    'SIZES_DIFFER',
    { path },
    `it has ${found}, but the genotypes have ${plural(people, 'sample')}; they must be the same people, in order.`,
  );

/** NaN where missing. */
export async function readPhenotype(path: string, people: number): Promise<number[]> {
  const table = await openTable(path, { hasHeader: false, separator: 'whitespace' });
  const values: number[] = [];
  await table.forEachRow((row) => {
    if (table.width > 1)
      throw row.error('WRONG_FIELD_COUNT', 'the phenotype needs one number or NA on each line, and nothing else.');
    values.push(row.isMissing(0) ? NaN : row.finiteNumber(0, 'the phenotype'));
  });
  if (values.length !== people) throw wrongCount(path, plural(values.length, 'phenotype'), people);
  return values;
}

/** The .expr files that a path stands for. It may lack its ending. */
function expressionFiles(path: string): string[] {
  const at = path.lastIndexOf('@');
  const names =
    at < 0 || existsSync(path) ? [path] : CHROMOSOMES.map((chrom) => path.slice(0, at) + chrom + path.slice(at + 1));
  const files = names.flatMap(
    (name) => ['', '.expr.gz', '.expr'].map((ending) => name + ending).find((file) => existsSync(file)) ?? [],
  );
  if (files.length && files.every((file) => /\.expr(\.gz)?$/.test(file))) return files;
  throw badFile('FILE_NOT_FOUND', { path }, 'there is no .expr or .expr.gz of this name.');
}

async function readGenes(path: string, people: number): Promise<ExpressedGene[]> {
  const names = ['chrom', 'id', 'p0', 'p1'];
  const table = await openTable(path, { knownColumns: names, mayBeEmpty: true });
  const genes: ExpressedGene[] = [];
  const [chrom, id, first, last] = table.width ? names.map((name) => table.requireColumn(name)) : [];
  await table.forEachRow((row) => {
    const [p0, p1] = [row.finiteNumber(first, 'p0'), row.finiteNumber(last, 'p1')];
    if (p0 > p1) throw row.error('BAD_REGION', 'p0 is past p1.');
    genes.push({
      id: row.text(id),
      chrom: normaliseChromosome(row.text(chrom)),
      p0,
      p1,
      values: new Float32Array(people),
    });
  });
  return genes;
}

async function readExpressionFile(path: string, people: number): Promise<ExpressedGene[]> {
  const listPath = path.replace(/\.expr(\.gz)?$/, '.exprvar');
  const genes = await readGenes(listPath, people);
  if (!genes.length) return genes;
  const table = await openTable(path, { hasHeader: false });
  let person = 0;
  await table.forEachRow((row) => {
    if (table.width !== genes.length)
      throw row.error(
        'SIZES_DIFFER',
        `there are ${plural(table.width, 'column')}, but ${listPath} lists ${plural(genes.length, 'gene')}.`,
      );
    for (let g = 0; g < genes.length && person < people; g++) {
      const value = row.numberOrMissing(g, 'expression');
      genes[g].values[person] = Math.abs(value) === Infinity ? row.finiteNumber(g, 'expression') : value;
    }
    person++;
  });
  if (person !== people) throw wrongCount(path, plural(person, 'row'), people);
  return genes;
}

export async function readExpression(paths: string[], people: number): Promise<ExpressedGene[]> {
  const genes = new Map<string, ExpressedGene>();
  for (const path of paths.flatMap(expressionFiles)) {
    for (const gene of await readExpressionFile(path, people)) {
      if (genes.has(gene.id)) throw badFile('DUPLICATE_ID', { path }, `the gene ${quote(gene.id)} is repeated.`);
      genes.set(gene.id, gene);
    }
  }
  return [...genes.values()];
}
