import { plural } from '@locusmesh/errors';
import type { StudyReport } from '../explorer/data';
import type { StudyProvenance, StudyResults } from './results';

const PAPERS = {
  susie:
    'Wang G, Sarkar A, Carbonetto P, Stephens M (2020). Journal of the Royal Statistical Society B 82:1273. (SuSiE)',
  susieRss:
    'Zou Y, Carbonetto P, Wang G, Stephens M (2022). PLOS Genetics 18:e1010299. (SuSiE on summary statistics, and the LD check)',
  beatrice: 'Ghosal S, Schatz MC, Venkataraman A (2024). Bioinformatics 40:btae590. (BEATRICE)',
  spredixcan: 'Barbeira AN et al. (2018). Nature Communications 9:1825. (S-PrediXcan)',
  ctwas: 'Zhao S et al. (2024). Nature Genetics 56:336. (cTWAS)',
};

interface Step {
  text: string;
  papers: (keyof typeof PAPERS)[];
}

function finemapStep({ loci, pThreshold }: StudyResults, { options }: StudyProvenance): Step {
  const regions = `${plural(loci.length, 'region')} held a variant with p < ${pThreshold}`;
  const check =
    'Variants whose z-scores disagree with the LD were flagged among the 500 strongest of each region (Zou et al. 2022).';
  if (options['finemap.method'] === 'beatrice') {
    return {
      text: `${regions}, and each was fine-mapped with BEATRICE (Ghosal et al. 2024) on the panel's LD. ${check}`,
      papers: ['beatrice', 'susieRss'],
    };
  }
  const sets = `Credible sets have a coverage of ${options['finemap.coverage']} and no pair with |r| below ${options['finemap.min_abs_corr']}.`;
  return {
    text: `${regions}, and each was fine-mapped with SuSiE (Wang et al. 2020; Zou et al. 2022) on the panel's LD. ${sets} ${check}`,
    papers: ['susie', 'susieRss'],
  };
}

/** The Methods tab: only the steps that ran, with the options that they ran with. */
export function methodsOf(results: StudyResults, provenance: StudyProvenance): StudyReport['methods'] {
  const { version, methods, options, inputs } = provenance;
  const contexts = [...new Set(results.genes.map(({ context }) => context))].sort().join(', ');
  const dropped = Object.values(results.dropped).reduce((total, count) => total + count, 0);
  const steps: (Step | false)[] = [
    {
      text: `The analysis was run with locusmesh ${version}. The GWAS was checked, and aligned to the reference panel if there was one, which kept ${plural(results.variantCount, 'variant')} and dropped ${plural(dropped, 'row')}.`,
      papers: [],
    },
    'finemap regions' in methods && finemapStep(results, provenance),
    'twas spredixcan' in methods && {
      text: `Genes were tested with S-PrediXcan (Barbeira et al. 2018) in ${contexts}. A gene is drawn as significant if its p-value is below 0.05 over the ${plural(results.genes.length, 'test')}. Correlations between genes are those of their predicted expression in the panel. Conditional p-values are given the known variants of the region, or else its lead variant.`,
      papers: ['spredixcan'],
    },
    results.genes.some(({ ctwasPip }) => ctwasPip !== undefined) && {
      text: 'Genes and variants were then fine-mapped together with cTWAS (Zhao et al. 2024), under priors estimated from all regions.',
      papers: ['ctwas'],
    },
  ];
  const ran = steps.filter((step) => step !== false);
  return {
    paragraphs: ran.map(({ text }) => text),
    references: ran.flatMap(({ papers }) => papers.map((paper) => PAPERS[paper])),
    options: { header: ['option', 'value'], rows: Object.entries(options) },
    inputs: { header: ['file', 'SHA-256'], rows: Object.entries(inputs) },
  };
}
