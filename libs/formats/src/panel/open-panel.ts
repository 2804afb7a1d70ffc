import { badFile, badInput } from '@locusmesh/errors';
import { normaliseChromosome } from '@locusmesh/genetics';
import { isFile } from '../bytes/is-file';
import { openBed } from './bed';
import type { Fileset } from './fileset';
import { Panel, type PanelPart } from './panel';
import { openPgen } from './pgen';
import { openVcf } from './vcf';

/** The genotype flags, of which one must be given. `ldPanel` may be in any of the formats. */
export interface PanelSource {
  bfile?: string;
  pfile?: string;
  vcf?: string;
  ldPanel?: string;
  vcfField?: string;
}

const numbered = (from: number, to: number): string[] => Array.from({ length: to - from + 1 }, (_, i) => `${from + i}`);
const CHROMOSOMES = [...numbered(1, 26), 'X', 'Y', 'XY', 'M', 'MT'];

/** Finds a fileset of one format at a path, if there is one. */
type Finder = (path: string) => (() => Promise<Fileset>) | undefined;

/** The first of these endings that gives a file. The set is incomplete without one. */
function companion(prefix: string, ...suffixes: string[]): string {
  const found = suffixes.map((suffix) => prefix + suffix).find(isFile);
  if (found) return found;
  throw badFile('FILE_NOT_FOUND', { path: prefix + suffixes[0] }, 'there is no such file, and the panel needs it.');
}

const findBed: Finder = (path) => {
  const prefix = isFile(`${path}.bed`) ? path : path.replace(/\.(bed|bim|fam)$/, '');
  if (!isFile(`${prefix}.bed`)) return undefined;
  return () => openBed(`${prefix}.bed`, companion(prefix, '.bim'), companion(prefix, '.fam'));
};

const findPgen: Finder = (path) => {
  const prefix = isFile(`${path}.pgen`) ? path : path.replace(/\.(pgen|pvar|pvar\.zst|psam)$/, '');
  if (!isFile(`${prefix}.pgen`)) return undefined;
  return () => openPgen(`${prefix}.pgen`, companion(prefix, '.pvar', '.pvar.zst'), companion(prefix, '.psam'));
};

function vcfFinder(field?: string): Finder {
  return (path) => {
    const found = ['', '.vcf.gz', '.vcf'].map((suffix) => path + suffix).find(isFile);
    return found === undefined ? undefined : () => openVcf(found, field);
  };
}

function findParts(path: string, find: Finder): PanelPart[] {
  const open = find(path);
  if (open) return [{ open }];
  const at = path.lastIndexOf('@');
  return (at < 0 ? [] : CHROMOSOMES).flatMap((name) => {
    const open = find(path.slice(0, at) + name + path.slice(at + 1));
    return open ? [{ chrom: normaliseChromosome(name), open }] : [];
  });
}

/** Opens the first format of which there are files. `@` in the path stands for each chromosome. */
async function openWith(path: string, finders: Finder[], expected: string): Promise<Panel> {
  for (const find of finders) {
    const parts = findParts(path, find);
    if (parts.length) return new Panel(path, parts, await parts[0].open());
  }
  throw badFile('FILE_NOT_FOUND', { path }, `there is no ${expected} of this name.`);
}

/** A bare path is a pgen prefix, a bed prefix or a VCF, tried in that order. */
export async function openPanel(source: string | PanelSource): Promise<Panel> {
  const { bfile, pfile, vcf, ldPanel, vcfField } = typeof source === 'string' ? { ldPanel: source } : source;
  const given = [bfile, pfile, vcf, ldPanel].filter((path) => path !== undefined);
  if (given.length !== 1) {
    const reason = given.length ? 'CONFLICTING_OPTIONS' : 'MISSING_OPTION';
    throw badInput(reason, 'Give the genotypes in exactly one way: --bfile, --pfile or --vcf.');
  }
  if (bfile !== undefined) return openWith(bfile, [findBed], '.bed');
  if (pfile !== undefined) return openWith(pfile, [findPgen], '.pgen');
  if (vcf !== undefined) return openWith(vcf, [vcfFinder(vcfField)], 'VCF');
  return openWith(given[0], [findPgen, findBed, vcfFinder(vcfField)], '.pgen, .bed or VCF');
}
