// What each program calls its columns. One name can mean opposite things (Allele1 in METAL and SAIGE, GENPOS in
// REGENIE and BOLT-LMM), so the format is settled before any column is looked for.
import { badFile, quote } from '@locusmesh/errors';

/** What a file without a format of its own may call each field. These also serve where a format's own are absent. */
export const GENERIC_NAMES = {
  variant: ['SNP', 'rsid', 'ID', 'variant', 'variant_id', 'SNPID', 'MarkerName'],
  chrom: ['CHR', 'chrom', 'chromosome'],
  pos: ['POS', 'BP', 'position'],
  effectAllele: ['EA', 'effect_allele', 'A1'],
  otherAllele: ['NEA', 'other_allele', 'non_effect_allele', 'A2'],
  beta: ['BETA', 'b'],
  or: ['OR', 'odds_ratio'],
  se: ['SE', 'standard_error'],
  z: ['Z', 'zscore'],
  p: ['P', 'pval', 'pvalue', 'p_value'],
  negLog10P: ['neg_log10_p'],
  eaf: ['EAF', 'freq', 'effect_allele_frequency'],
  n: ['N'],
  info: ['INFO'],
  test: ['TEST'],
  /** log10 p, which is negative. */
  log10P: [],
  /** p where positive, and ln p where negative. */
  pOrLnP: [],
  /** The effect allele is one of these two, and the other allele is whichever it is not. */
  ref: [],
  alt: [],
  cases: [],
  controls: [],
  /** Copies of the effect allele in the sample. */
  alleleCount: [],
} satisfies Record<string, string[]>;

export type Field = keyof typeof GENERIC_NAMES;
export type Names = Partial<Record<Field, string[]>>;

interface Dialect {
  /** A header is of this format if it holds all of the names of one of these lists. */
  knownBy: string[][];
  names: Names;
}

/** In the order in which they are tried. */
export const DIALECTS = {
  plink1: { knownBy: [['NMISS'], ['F_U']], names: { z: ['STAT'], n: ['NMISS'], eaf: ['F_U'] } },
  plink2: {
    knownBy: [['#CHROM', 'A1']],
    names: {
      ref: ['REF'],
      alt: ['ALT'],
      effectAllele: ['A1'],
      otherAllele: ['AX', 'OMITTED'],
      se: ['LOG(OR)_SE'],
      z: ['Z_STAT', 'T_STAT'],
      negLog10P: ['LOG10_P', 'NEG_LOG10_P'],
      eaf: ['A1_FREQ'],
      n: ['OBS_CT'],
    },
  },
  regenie: {
    knownBy: [['ALLELE0', 'LOG10P']],
    names: {
      pos: ['GENPOS'],
      effectAllele: ['ALLELE1'],
      otherAllele: ['ALLELE0'],
      negLog10P: ['LOG10P'],
      eaf: ['A1FREQ'],
    },
  },
  'bolt-lmm': {
    knownBy: [['P_BOLT_LMM_INF']],
    names: {
      pos: ['BP'],
      effectAllele: ['ALLELE1'],
      otherAllele: ['ALLELE0'],
      p: ['P_BOLT_LMM', 'P_BOLT_LMM_INF'],
      eaf: ['A1FREQ'],
    },
  },
  saige: {
    knownBy: [['AF_Allele2']],
    names: {
      variant: ['MarkerID', 'SNPID'],
      effectAllele: ['Allele2'],
      otherAllele: ['Allele1'],
      p: ['p.value'],
      eaf: ['AF_Allele2'],
      cases: ['N_case'],
      controls: ['N_ctrl'],
      info: ['imputationInfo'],
    },
  },
  metal: {
    knownBy: [['MarkerName', 'Direction']],
    names: {
      variant: ['MarkerName'],
      effectAllele: ['Allele1'],
      otherAllele: ['Allele2'],
      beta: ['Effect'],
      se: ['StdErr'],
      p: ['P-value', 'P.value'],
      log10P: ['log(P)'],
      eaf: ['Freq1'],
      n: ['Weight'],
    },
  },
  fastgwa: { knownBy: [['AF1']], names: { effectAllele: ['A1'], otherAllele: ['A2'], eaf: ['AF1'] } },
  'gwas-ssf': {
    knownBy: [['base_pair_location']],
    names: { chrom: ['chromosome'], pos: ['base_pair_location'], negLog10P: ['neg_log_10_p_value'] },
  },
  finngen: {
    knownBy: [['#chrom', 'sebeta']],
    names: {
      variant: ['rsids'],
      effectAllele: ['alt'],
      otherAllele: ['ref'],
      se: ['sebeta'],
      negLog10P: ['mlogp'],
      eaf: ['af_alt'],
    },
  },
  neale: {
    knownBy: [['variant', 'minor_AF']],
    names: { variant: ['variant'], n: ['n_complete_samples'], alleleCount: ['AC'] },
  },
  // Its names, and those that it is known by, depend on the populations in the file.
  'pan-ukb': { knownBy: [], names: {} },
  'gwas-vcf': {
    knownBy: [['#CHROM', 'FORMAT']],
    names: {
      effectAllele: ['ALT'],
      otherAllele: ['REF'],
      beta: ['ES'],
      z: ['EZ'],
      negLog10P: ['LP'],
      eaf: ['AF'],
      n: ['SS'],
      info: ['SI'],
    },
  },
  ldsc: { knownBy: [['SNP', 'A1', 'A2', 'N', 'Z']], names: {} },
  generic: { knownBy: [[]], names: {} },
} satisfies Record<string, Dialect>;

export type SumstatsFormat = keyof typeof DIALECTS;

const populationsOf = (header: string[]): string[] => header.flatMap((name) => /^beta_(.+)$/i.exec(name)?.[1] ?? []);

export function detectFormat(header: string[]): SumstatsFormat {
  const present = new Set(header.map((name) => name.toLowerCase()));
  const holdsAll = (names: string[]): boolean => names.every((name) => present.has(name.toLowerCase()));
  // A column such as beta_se does not make a file Pan-UKB's.
  const isPanUkb = populationsOf(header).length > 0 && holdsAll(['ref', 'alt']) && !present.has('beta');
  const formats = Object.keys(DIALECTS) as SumstatsFormat[];
  const fits = (format: SumstatsFormat): boolean =>
    format === 'pan-ukb' ? isPanUkb : DIALECTS[format].knownBy.some(holdsAll);
  return formats.find(fits) ?? 'generic';
}

/** The trait that was asked for, or else the first of the preferred ones, or else the only one. */
export function chooseTrait(path: string, traits: string[], asked?: string, preferred: string[] = []): string {
  const wanted = asked === undefined ? preferred : [asked];
  const chosen =
    wanted.find((name) => traits.includes(name)) ??
    traits.find((name) => (asked === undefined ? traits.length === 1 : name.toLowerCase() === asked.toLowerCase()));
  if (chosen !== undefined) return chosen;
  if (!traits.length) throw badFile('MISSING_COLUMN', { path }, 'no column holds the results of a trait.');
  const problem = asked === undefined ? 'it holds several traits' : `it has no trait ${quote(asked)}`;
  const listed = traits.slice(0, 25).map(quote).join(', ');
  throw badFile('WHICH_TRAIT', { path }, `${problem}; give --trait one of ${listed}.`);
}

export function panUkbNames(path: string, header: string[], trait?: string): Names {
  const suffix = chooseTrait(path, populationsOf(header), trait, ['meta_hq', 'meta']);
  return {
    effectAllele: ['alt'],
    otherAllele: ['ref'],
    beta: [`beta_${suffix}`],
    se: [`se_${suffix}`],
    eaf: [`af_${suffix}`, `af_controls_${suffix}`],
    negLog10P: [`neglog10_pval_${suffix}`],
    pOrLnP: [`pval_${suffix}`],
  };
}
