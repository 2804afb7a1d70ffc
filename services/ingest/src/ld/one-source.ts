import type { GenotypeFiles } from '@locusmesh/contracts';
import { badInput } from '@locusmesh/errors';

/** For the commands that take a folder of their own kind in place of a panel. */
export function requireOneSource(
  { genotypes, ldPanel }: { genotypes: GenotypeFiles; ldPanel?: string },
  folderFlag: string,
  folder: string | undefined,
): void {
  const given = [folder, genotypes.bfile, genotypes.pfile, genotypes.vcf, ldPanel].filter(Boolean).length;
  if (given === 1) return;
  const message = `Give the genotypes in exactly one way: ${folderFlag}, --bfile, --pfile, --vcf or --ld-panel.`;
  throw badInput(given ? 'CONFLICTING_OPTIONS' : 'MISSING_OPTION', message);
}
