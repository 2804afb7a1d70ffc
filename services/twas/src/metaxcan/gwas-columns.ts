// MetaXcan's rules for finding a GWAS's columns, and for getting a z-score from a row.
import type { MetaxcanGwas } from '@locusmesh/contracts';
import { badInput, quote } from '@locusmesh/errors';
import { type Row, type Table, type TableOptions, openTable, orHarmonised } from '@locusmesh/formats';
import { normalQuantileOfLog } from '@locusmesh/math';

export function checkStatisticFlags(gwas: MetaxcanGwas): void {
  const effect = gwas.betaColumn ?? gwas.orColumn;
  if (gwas.zscoreColumn || (gwas.pvalueColumn && (effect ?? gwas.betaSignColumn)) || (gwas.seColumn && effect)) return;
  throw badInput(
    'MISSING_OPTION',
    'No z-scores can be had from these columns. Give --zscore_column; or --pvalue_column with --beta_column, --or_column or --beta_sign_column; or --se_column with --beta_column or --or_column.',
  );
}

/** The names of the id's and the alleles' columns. A named allele has no stand-in, since A2 may be the effect allele. */
const keyColumns = ({ snpColumn, effectAlleleColumn, nonEffectAlleleColumn }: MetaxcanGwas): string[][] => [
  orHarmonised(snpColumn),
  effectAlleleColumn === undefined ? orHarmonised('A1') : [effectAlleleColumn],
  nonEffectAlleleColumn === undefined ? orHarmonised('A2') : [nonEffectAlleleColumn],
];

function separatorOf({ separator, handleEmptyColumns }: MetaxcanGwas): string | undefined {
  if (separator === '\\t') return '\t';
  if (separator === 'ANY_WHITESPACE' || (separator === ' ' && !handleEmptyColumns)) return 'whitespace';
  if (separator === undefined || separator.length === 1) return separator;
  throw badInput('BAD_OPTION', `--separator must be one character, not ${quote(separator)}.`);
}

export async function openGwas(path: string, gwas: MetaxcanGwas, onProgress: (share: number) => void): Promise<Table> {
  const options: TableOptions = {
    separator: separatorOf(gwas),
    skipUntil: gwas.skipUntilHeader,
    knownColumns: keyColumns(gwas).flat(),
    raggedRows: 'skip',
    decimalComma: true,
    onProgress,
  };
  if (gwas.handleEmptyColumns && options.separator === undefined) {
    // Tabs and commas always keep their empty fields. Only spaces need to be told.
    const spaced = await openTable(path, { ...options, separator: ' ' });
    if (spaced.column(...keyColumns(gwas)[1]) >= 0) return spaced;
    await spaced.close();
  }
  return openTable(path, options);
}

/** Where a file's columns are, or −1 for those that were not named. */
export class GwasColumns {
  readonly id: number;
  readonly effectAllele: number;
  readonly otherAllele: number;
  readonly chromosome: number;
  readonly position: number;
  /** −1 also where z-scores make it needless. */
  readonly p: number;
  private readonly z: number;
  private readonly se: number;
  private readonly beta: number;
  private readonly oddsRatio: number;
  private readonly sign: number;

  constructor(table: Table, gwas: MetaxcanGwas) {
    const named = (name: string | undefined): number => (name === undefined ? -1 : table.requireColumn(name));
    const [id, effectAllele, otherAllele] = keyColumns(gwas);
    this.id = gwas.matchBy === 'position' ? table.column(...id) : table.requireColumn(...id);
    this.effectAllele = table.requireColumn(...effectAllele);
    this.otherAllele = table.requireColumn(...otherAllele);
    this.chromosome = gwas.matchBy === 'id' ? -1 : named(gwas.chromosomeColumn);
    this.position = gwas.matchBy === 'id' ? -1 : named(gwas.positionColumn);
    this.z = named(gwas.zscoreColumn);
    this.se = named(gwas.seColumn);
    this.beta = named(gwas.betaColumn);
    this.oddsRatio = named(gwas.orColumn);
    this.sign = named(gwas.betaSignColumn);
    const p = named(gwas.pvalueColumn);
    this.p = this.z < 0 ? p : -1;
  }

  betaOf(row: Row): number {
    const beta = this.oddsRatio < 0 ? row.number(this.beta) : Math.log(row.number(this.oddsRatio));
    return Number.isFinite(beta) ? beta : NaN;
  }

  /** NaN where the row gives none, and infinite only for a p-value of 0. */
  zOf(row: Row, beta: number, p: number): number {
    if (this.p >= 0) {
      const direction = this.beta < 0 && this.oddsRatio < 0 ? this.signOf(row) : Math.sign(beta);
      return direction === 0 && p === 0 ? 0 : direction * absoluteZOfP(p);
    }
    const z = this.z >= 0 ? row.number(this.z) : beta / positive(row.number(this.se));
    return Number.isFinite(z) ? z : NaN;
  }

  private signOf(row: Row): number {
    if (row.equals(this.sign, '+')) return 1;
    return row.equals(this.sign, '-') ? -1 : Math.sign(row.number(this.sign)) || NaN;
  }
}

const positive = (value: number): number => (value > 0 ? value : NaN);

export function absoluteZOfP(p: number): number {
  if (p === 0) return Infinity;
  return p > 0 && p <= 1 ? Math.abs(normalQuantileOfLog(Math.log(p) - Math.LN2)) : NaN;
}
