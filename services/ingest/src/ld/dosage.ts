import type { LdDosageRequest } from '@locusmesh/contracts';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import { TableWriter, writeRows } from '@locusmesh/formats';
import { type Site, findSampleFile, openImputeFolder, openPanel } from '@locusmesh/formats/panel';
import { complement, isPalindromic } from '@locusmesh/genetics';
import type { Context, Handler } from '@locusmesh/runtime';
import { readKeptSamples } from '../lists';
import { requireOneSource } from './one-source';
import { inPopulations, readPeople } from './people';
import { Selection } from './selection';

/** Enough for the steps of 1/16384 in a .pgen. */
const DIGITS = 6;

async function select(request: LdDosageRequest, context: Context): Promise<Selection> {
  const { dosageFolder, genotypes, ldPanel, filters, populations } = request;
  requireOneSource(request, '--dosage_folder', dosageFolder);
  const ownPeople = dosageFolder === undefined ? undefined : await readPeople(findSampleFile(dosageFolder));
  const panel = ownPeople
    ? await openImputeFolder(dosageFolder ?? '', ownPeople.ids)
    : await openPanel({ ...genotypes, ldPanel });
  const listed = filters.keep === undefined ? undefined : await readKeptSamples(filters.keep, panel.samples, context);
  if (!populations.length) return new Selection(panel, filters, context, listed);

  const people = request.samples === undefined ? ownPeople : await readPeople(request.samples);
  if (!people)
    throw badInput('MISSING_OPTION', '--populations needs --samples, a table of samples and their populations.');
  const members = inPopulations(people, populations);
  const kept = (listed ?? Int32Array.from(panel.sampleIds.keys())).filter((i) => members.has(panel.sampleIds[i]));
  if (kept.length) return new Selection(panel, filters, context, kept);
  const cause = `--populations leaves no sample; the panel's look like ${quote(panel.sampleIds[0])}.`;
  throw badFile('NO_SAMPLES', people, cause);
}

function ambiguityOf({ counted, other }: Site): string | undefined {
  if (!complement(counted) || !complement(other)) return 'not_snp';
  return isPalindromic(counted, other) ? 'palindromic' : undefined;
}

export const handler: Handler<'ld dosage'> = {
  async run(request, context) {
    const selection = await select(request, context);
    const { ids, familyIds } = selection.panel.samples;
    const people = Array.from(selection.samples ?? ids.keys(), (i) => [
      familyIds[i] === '0' ? ids[i] : familyIds[i],
      ids[i],
    ]);
    writeRows(context.output('samples.txt'), [], people);

    const writers = new Map<string, TableWriter>();
    const writerOf = (chrom: string): TableWriter => {
      const name = `chr${chrom.replace(/[^\w.-]/g, '_')}.dosage.gz`;
      const writer = writers.get(name) ?? new TableWriter(context.output(name), [], { separator: ' ', digits: DIGITS });
      writers.set(name, writer);
      return writer;
    };
    const dosages = new Float64Array(selection.sampleCount);
    let nFilled = 0;
    try {
      const counts = await selection.scan(
        (site, genotypes, { mean, called }) => {
          const writer = writerOf(site.chrom);
          writer
            .text(`chr${site.chrom}`)
            .text(site.id)
            .number(site.pos)
            .text(site.other)
            .text(site.counted)
            .number(mean / 2);
          genotypes.dosagesInto(dosages, 0, 1, mean);
          for (let i = 0; i < dosages.length; i++) writer.number(dosages[i]);
          writer.endRow();
          nFilled += dosages.length - called;
        },
        request.unambiguousSnps ? ambiguityOf : undefined,
      );
      if (nFilled) context.note(`${plural(nFilled, 'missing call')} took the variant's mean.`);
      context.headline(`Dosages of ${plural(counts.nVariants, 'variant')} in ${plural(counts.nSamples, 'sample')}.`);
      return { counts, nFilled };
    } finally {
      for (const writer of writers.values()) writer.close();
    }
  },
};
