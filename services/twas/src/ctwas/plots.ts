import { writeFileSync } from 'node:fs';
import { ctwasLocusPlot, emPlot } from '@locusmesh/report/twas';
import type { EmStep } from '@locusmesh/twas/ctwas';
import { gather } from '../gather';
import type { Analysis, FittedLocus } from './finemap';
import type { Annotation } from './gene-pips';

export function writePlots(
  { loci, trace, groups }: { loci: FittedLocus[]; trace: EmStep[]; groups: string[] },
  annotation: Annotation | undefined,
  { gwas, context }: Analysis,
): void {
  if (trace.length) writeFileSync(context.output('em.svg'), emPlot({ groups, trace, firstStep: 0 }));
  for (const { name, chrom, genes, variants, pip } of loci) {
    const plot = ctwasLocusPlot({
      title: name,
      chrom,
      groups: groups.slice(0, -1),
      genes: genes.map(({ gene, group, p0, p1, z }, g) => {
        return { name: annotation?.names.get(gene) ?? gene, group, position: (p0 + p1) / 2, z, pip: pip[g] };
      }),
      variants: {
        positions: variants.map((v) => gwas.reference.positions.data[v]),
        z: gather(gwas.z, variants),
        pip: pip.slice(genes.length),
      },
    });
    writeFileSync(context.output(`loci/${name}.svg`), plot);
  }
}
