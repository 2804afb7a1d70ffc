// The variants of the LD reference that lie inside the regions.
import type { CtwasRequest } from '@locusmesh/contracts';
import { badFile, badInput, quote } from '@locusmesh/errors';
import { GrowingArray, openTable } from '@locusmesh/formats';
import { IdIndex, TextList } from '@locusmesh/formats/ids';
import { openPanel } from '@locusmesh/formats/panel';
import { type AlleleMatch, matchAlleles, normaliseChromosome } from '@locusmesh/genetics';
import type { Context } from '@locusmesh/runtime';
import type { Losses } from '../losses';
import type { Partition } from '../partition';

interface ReferenceVariant {
  id: string;
  pos: number;
  alt: string;
  ref: string;
  variance: number;
}

const BASES = ['A', 'C', 'G', 'T'];

/** Variants are numbered in the order that they are added. Of a repeated id, the first counts. */
export class Reference {
  readonly ids = new IdIndex();
  readonly positions = new GrowingArray(Int32Array);
  readonly regions = new GrowingArray(Int32Array);
  /** Each variant's place in its region's LD. */
  readonly rows = new GrowingArray(Int32Array);
  readonly variances = new GrowingArray(Float64Array);
  /** For each region: the order of its LD, which also holds the variants that were left out, and its stored matrix. */
  readonly orders: number[];
  readonly ldFiles: string[] = [];
  private addedIds = new TextList();
  private readonly alts = new GrowingArray(Int32Array);
  private readonly refs = new GrowingArray(Int32Array);
  private readonly alleles = [...BASES];
  private readonly alleleNumbers = new Map<string, number>();

  constructor(
    readonly path: string,
    readonly index: Partition,
    private readonly losses: Losses,
  ) {
    this.orders = index.regions.map(() => 0);
  }

  add(region: number, { id, pos, alt, ref, variance }: ReferenceVariant): void {
    const row = this.orders[region]++;
    if (variance <= 0) return this.losses.add('reference_constant');
    this.addedIds.addText(id);
    this.positions.push(pos);
    this.regions.push(region);
    this.rows.push(row);
    this.variances.push(variance);
    this.alts.push(this.numberOf(alt));
    this.refs.push(this.numberOf(ref));
  }

  /** Call it once, after the last variant is added. */
  indexIds(): void {
    const repeats = this.ids.addAll(this.addedIds);
    this.addedIds = new TextList();
    for (const values of [this.positions, this.regions, this.rows, this.variances, this.alts, this.refs])
      values.remove(repeats);
    this.losses.add('reference_repeated_id', repeats.length);
  }

  /** How an effect of these alleles turns into one of `alt`. */
  match(variant: number, effect: string, other: string): AlleleMatch | undefined {
    const { alleles, alts, refs } = this;
    return matchAlleles(effect, other, alleles[alts.data[variant]], alleles[refs.data[variant]], true);
  }

  private numberOf(allele: string): number {
    const base = allele.length === 1 ? BASES.indexOf(allele) : -1;
    const known = base >= 0 ? base : this.alleleNumbers.get(allele);
    if (known !== undefined) return known;
    this.alleleNumbers.set(allele, this.alleles.length);
    return this.alleles.push(allele) - 1;
  }
}

async function addPanel(reference: Reference, context: Context): Promise<void> {
  const panel = await openPanel(reference.path);
  const onProgress = (share: number): void => context.progress('Reading the panel', Math.floor(100 * share), 100);
  await panel.scan({ onProgress }, (site) => {
    const region = reference.index.find(site.chrom, site.pos);
    if (region < 0 || site.isMultiallelic) return;
    const variance = site.genotypes().moments().squares / Math.max(1, panel.sampleIds.length - 1);
    reference.add(region, { id: site.id, pos: site.pos, alt: site.counted, ref: site.other, variance });
  });
}

/** With `only`, the table describes the rows of that region's matrix. */
async function addTable(reference: Reference, path: string, only?: number): Promise<void> {
  const names = ['chrom', 'id', 'pos', 'alt', 'ref'];
  const table = await openTable(path, { knownColumns: names });
  const [chromColumn, id, posColumn, alt, ref] = names.map((name) => table.requireColumn(name));
  const varianceColumn = table.column('variance');
  let [written, chrom] = ['', ''];
  await table.forEachRow((row) => {
    if (!row.equals(chromColumn, written)) chrom = normaliseChromosome((written = row.text(chromColumn)));
    const pos = row.finiteNumber(posColumn, 'pos');
    const region = reference.index.find(chrom, pos);
    if (only !== undefined && region !== only) reference.orders[only]++;
    else if (region >= 0) {
      const variance = varianceColumn < 0 ? NaN : row.finiteNumber(varianceColumn, 'variance');
      reference.add(region, {
        id: row.text(id),
        pos,
        alt: row.text(alt).toUpperCase(),
        ref: row.text(ref).toUpperCase(),
        variance,
      });
    }
  });
}

/** Each region's files, as the map writes them. */
export async function readLdMap(path: string): Promise<Map<string, { ldFile: string; snpFile: string }>> {
  const names = ['region_id', 'LD_file', 'SNP_file'];
  const table = await openTable(path, { knownColumns: names });
  const [region, ldFile, snpFile] = names.map((name) => table.requireColumn(name));
  const files = new Map<string, { ldFile: string; snpFile: string }>();
  await table.forEachRow((row) => {
    const name = row.text(region);
    if (files.has(name)) throw row.error('DUPLICATE_ID', `the region ${quote(name)} is repeated.`);
    files.set(name, { ldFile: row.text(ldFile), snpFile: row.text(snpFile) });
  });
  return files;
}

async function addMap(reference: Reference, context: Context): Promise<void> {
  const { path, index } = reference;
  const map = await readLdMap(path);
  for (const [region, { name }] of index.regions.entries()) {
    const files = map.get(name);
    if (!files)
      throw badFile('IDS_DIFFER', { path }, `there is no row for the region ${quote(name)} of ${index.path}.`);
    reference.ldFiles.push(context.linked(path, files.ldFile));
    await addTable(reference, context.linked(path, files.snpFile), region);
    context.progress('Reading the reference', region + 1, index.regions.length);
  }
}

export function referencePath({ ldPanel, ldMap, snpInfo, options }: CtwasRequest): string {
  const given = [ldPanel, ldMap, snpInfo].filter((path) => path !== undefined);
  if (given.length === 1 && (snpInfo === undefined || !options.ld)) return given[0];
  const reason = given.length > 1 ? 'CONFLICTING_OPTIONS' : 'MISSING_OPTION';
  throw badInput(reason, 'Give the reference in exactly one way: --ld-panel, --ld-map, or --snp-info with --no-ld.');
}

export async function readReference(
  request: CtwasRequest,
  index: Partition,
  losses: Losses,
  context: Context,
): Promise<Reference> {
  const reference = new Reference(referencePath(request), index, losses);
  if (request.ldPanel !== undefined) await addPanel(reference, context);
  else if (request.ldMap !== undefined) await addMap(reference, context);
  else await addTable(reference, reference.path);
  reference.indexIds();
  if (reference.ids.size) return reference;
  const cause = `none of its variants lies in a region of ${index.path}; check the chromosomes and the genome build.`;
  throw badFile('NO_SHARED_VARIANTS', reference, cause);
}
