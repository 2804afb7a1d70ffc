// How much an input may hold. docs/limits.md states each of these, and a test holds it to them.

/** A million samples' genotypes, with their likelihoods, take about 50 MB. */
export const LONGEST_LINE = 64_000_000;
export const MOST_COLUMNS = 2_000_000;
/** Comments and empty lines before the first row. A VCF has one for each contig. */
export const MOST_OPENING_LINES = 1_000_000;
/** Of a table or list whose names are all held as strings. A JavaScript `Map` takes 2²⁴. */
export const MOST_NAMED_ROWS = 16_000_000;
/** Of a table that is held as one array of doubles, which may then double to 2²⁹. */
export const MOST_CELLS = 530_000_000;

/** The square of doubles that kernel memory holds. */
export const LARGEST_ORDER = 23_000;
/** Of what `ld matrix` writes, which takes 7.2 GB as doubles. */
export const LARGEST_WRITTEN_ORDER = 30_000;
/** A triangle of this order takes 1.8 GB. */
export const MOST_GENE_VARIANTS = 20_000;
export const LONGEST_NPY_HEADER = 65_535;

/** Compressed input may unpack to this much, however small it is. */
export const FREE_EXPANSION = 100_000_000;
/** Summary statistics shrink about 4 times, and covariances about 10. */
export const MOST_EXPANSION = 200;
/** For genotypes and LD, which may be nearly all zeros. One pass of deflate gives at most 1,032. */
export const MOST_SPARSE_EXPANSION = 2_000;
/** The most that zstd itself accepts unasked. */
export const LARGEST_ZSTD_WINDOW = 2 ** 27;

export const LARGEST_DATABASE = 1_500_000_000;
export const LARGEST_R_FILE = 4_000_000_000;
export const DEEPEST_R_OBJECT = 500;
/** Each string counts as one. */
export const MOST_R_OBJECTS = 10_000_000;
/** Of sequences such as 1:n, which take a few bytes whatever their length. */
export const MOST_IMPLIED_VALUES = 20_000_000;

/** A prior, a saved fit's summary, a table of scenarios or a report's script. */
export const LARGEST_DOCUMENT = 16_000_000;
export const LARGEST_STUDY_FILE = 1_000_000;
/** Of JSON and YAML. */
export const DEEPEST_NESTING = 64;
export const MOST_ALIASES = 1_000;
/** Keys and values of a study file, once its aliases are expanded. */
export const MOST_STUDY_VALUES = 20_000;
