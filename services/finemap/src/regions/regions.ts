import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import type { RegionFit, RegionsRequest } from '@locusmesh/contracts';
import { badInput, isLastingRefusal, plural } from '@locusmesh/errors';
import { type LdOperator, designLd, genotypeDesign } from '@locusmesh/finemap/core';
import { ldOutliers } from '@locusmesh/finemap/ld-check';
import { type Panel, openPanel } from '@locusmesh/formats/panel';
import type { Genotypes } from '@locusmesh/genetics/genotypes';
import { kernelVector, median, withKernelScope } from '@locusmesh/math';
import { type Context, type Handler, type Plain, summaryOf } from '@locusmesh/runtime';
import { partOf, pick } from '../locus';
import { type PanelHit, PanelRegion } from '../panel/panel-region';
import { beatriceRegion } from './beatrice-region';
import { type RegionRows, readRegionRows } from './region-rows';
import { susieRegion } from './susie-region';

const LONGEST_FOLDER = 100;

/** A region's name is the user's text. One that is no plain file name gets a hash, so that no two share a folder. */
function folderOf(name: string): string {
  const plain = name.replace(/^\.|[^\w.+-]/g, '_').slice(0, LONGEST_FOLDER);
  if (plain === name && name && name !== 'summary.json') return name;
  return `${plain}-${createHash('sha256').update(name).digest('hex').slice(0, 8)}`;
}

/** The panel's variants at the regions' positions, found in one pass. */
async function panelPartFor(panel: Panel, regions: RegionRows[]): Promise<PanelRegion> {
  const sites = regions.flatMap((region) => region.sites);
  const positions = new Set(sites.map(({ pos }) => pos));
  const chromosomes = new Set(sites.map(({ chrom }) => chrom));
  const sorted = Float64Array.from(positions).sort();
  const span =
    chromosomes.size === 1 ? { chrom: sites[0].chrom, from: sorted[0], to: sorted[sorted.length - 1] } : undefined;
  return new PanelRegion(
    panel,
    await panel.variants(span, ({ chrom, pos }) => positions.has(pos) && chromosomes.has(chrom)),
  );
}

/** The rows that have a z-score and vary in the panel, with their genotypes. */
async function usableRows({ ids, sites, z }: RegionRows, part: PanelRegion): Promise<[number[], Genotypes[]]> {
  const found = sites.flatMap(({ chrom, pos, effectAllele, otherAllele }, row): (PanelHit & { row: number })[] => {
    const hits = part.withAlleles(part.at(chrom, pos) ?? [], effectAllele, otherAllele);
    // An indel may be listed both ways round, and a variant twice.
    const rank = ({ index, sign }: PanelHit): number => 2 * sign + Number(part.variants.id(index) === ids[row]);
    return hits.length && Number.isFinite(z[row]) ? [{ ...hits.sort((a, b) => rank(b) - rank(a))[0], row }] : [];
  });
  const genotypes = await part.genotypes(found);
  const varying = [...found.keys()].filter((k) => genotypes[k].moments().squares > 0);
  return [varying.map((k) => found[k].row), pick(genotypes, varying)];
}

function correlationsWith(ld: LdOperator, variant: number): Float64Array {
  const [unit, row] = [kernelVector(ld.size), kernelVector(ld.size)];
  unit[variant] = 1;
  ld.multiply(unit, row);
  return row.map((r) => Math.max(-1, Math.min(1, r)));
}

/** Fills in `fit` step by step, so that a failure keeps what came before it. */
function fitRegion(
  fit: RegionFit,
  { region, rows, genotypes }: { region: RegionRows; rows: number[]; genotypes: Genotypes[] },
  request: RegionsRequest,
  context: Context,
): void {
  if (!rows.length) throw badInput('NO_VARIANTS', 'None of its variants has a z-score and varies in the panel.');
  const lost = region.ids.length - rows.length;
  if (lost)
    fit.warnings.push(`Left out ${plural(lost, 'variant')} without a z-score or without variance in the panel.`);
  const spread = (values: Float64Array, into: number[]): void => rows.forEach((row, j) => (into[row] = values[j]));
  const z = Float64Array.from(rows, (row) => region.z[row]);
  const sizes = region.n.filter(Number.isFinite);
  const n = request.n ?? (sizes.length ? median(sizes) : undefined);
  const ld = designLd(genotypeDesign(genotypes));
  const lead = z.reduce((best, score, j) => (Math.abs(score) > Math.abs(z[best]) ? j : best), 0);
  fit.lead = rows[lead];
  spread(correlationsWith(ld, lead), fit.r);
  spread(ldOutliers(z, ld, n), fit.ldOutlier);

  const output = (name: string): string => context.output(`${fit.folder}/${name}`);
  const data = { locus: partOf(region, rows), z, n, ld, samples: genotypes[0].sampleCount, output };
  const result =
    request.method === 'beatrice' ? beatriceRegion(data, request.beatrice) : susieRegion(data, request.susie);
  spread(result.pip, fit.pip);
  fit.status = result.status;
  fit.sets = result.sets.map((set) => ({ ...set, members: pick(rows, set.members) }));
  fit.warnings.push(...result.warnings);
  const summary = { ...summaryOf(result.summary.message, result.summary.response as Plain), warnings: fit.warnings };
  writeFileSync(output('summary.json'), `${JSON.stringify(summary, undefined, 2)}\n`);
}

function emptyFit({ name, ids }: RegionRows): RegionFit {
  const [pip, ldOutlier, r] = Array.from({ length: 3 }, () => ids.map(() => NaN));
  return { name, status: 'failed', warnings: [], pip, ldOutlier, r, sets: [], lead: 0, folder: folderOf(name) };
}

export const handler: Handler<'finemap regions'> = {
  async run(request, context) {
    const regions = await readRegionRows(request.variants);
    const part = await panelPartFor(await openPanel(request.ldPanel), regions);
    const fits = regions.map(emptyFit);
    for (const [i, region] of regions.entries()) {
      context.progress('Fine-mapping regions', i, regions.length);
      const [rows, genotypes] = await usableRows(region, part);
      try {
        withKernelScope(() => fitRegion(fits[i], { region, rows, genotypes }, request, context));
      } catch (error) {
        // A full disk, a small machine or a fault of ours is not the region's doing, and must not be stored as its result.
        if (!isLastingRefusal(error)) throw error;
        fits[i].warnings.push(`The region could not be fine-mapped. ${error.message}`);
      }
    }
    return { regions: fits };
  },
};
