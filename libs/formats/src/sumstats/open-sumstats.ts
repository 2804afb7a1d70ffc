import { badFile, plural } from '@locusmesh/errors';
import { refuseNoRows } from '../table/header';
import { openTable } from '../table/open-table';
import type { Row } from '../table/row';
import type { Table } from '../table/table';
import { type Columns, type NamedColumns, hasEffect, locateColumns, requireEssentials } from './columns';
import { DIALECTS, GENERIC_NAMES, type Names, type SumstatsFormat, detectFormat, panUkbNames } from './dialects';
import { GwasVcfRows } from './gwas-vcf';
import { StudyRow } from './study-row';

export interface SumstatsOptions {
  /** Default: told from the header. */
  format?: SumstatsFormat;
  /** These beat detection. */
  columns?: NamedColumns;
  /** The sample size of rows that have none. */
  n?: number;
  /** A GWAS-VCF sample column, or a Pan-UKB suffix. */
  trait?: string;
  onProgress?: (share: number) => void;
}

/** A study whose header has been understood. Its rows can be gone through once. */
export class SumstatsFile {
  readonly format: SumstatsFormat;
  /** What the file has a column for. */
  readonly gives: Record<'id' | 'position' | 'effect' | 'beta' | 'n', boolean>;
  /** Complete once the rows have been gone through. */
  readonly warnings: string[] = [];
  private readonly columns: Columns;
  private readonly vcf?: GwasVcfRows;

  constructor(
    private readonly table: Table,
    private readonly options: SumstatsOptions,
  ) {
    const { path } = table;
    const format = (this.format = options.format ?? detectFormat(table.header));
    if (format === 'gwas-vcf') this.vcf = new GwasVcfRows(path, table.header, options.trait);
    const header = this.vcf?.header ?? table.header;
    const names: Names = format === 'pan-ukb' ? panUkbNames(path, header, options.trait) : DIALECTS[format].names;
    const columns = (this.columns = locateColumns(path, header, names, options.columns ?? {}));
    requireEssentials(path, header, columns, format);
    if (this.vcf) table.column('ID');
    else for (const column of Object.values(columns)) table.use(column);
    this.gives = {
      id: columns.variant >= 0,
      position: columns.chrom >= 0 && columns.pos >= 0,
      effect: hasEffect(columns),
      beta: columns.beta >= 0,
      n: columns.n >= 0 || (columns.cases >= 0 && columns.controls >= 0) || options.n !== undefined,
    };
    if (format === 'generic' && !options.columns?.effectAllele && /^a1$/i.test(header[columns.effectAllele])) {
      this.warnings.push(`${path}: A1 is taken as the effect allele. Check that against the study's own notes.`);
    }
    if (options.trait !== undefined && format !== 'gwas-vcf' && format !== 'pan-ukb') {
      this.warnings.push(`${path}: --trait is ignored, since a ${format} file holds one trait.`);
    }
  }

  get path(): string {
    return this.table.path;
  }

  /** Visits every row, usable or not, but those of covariates. */
  async forEachRow(visit: (row: StudyRow) => void): Promise<{ rows: number; otherTests: number }> {
    const study = new StudyRow(this.columns, this.format, this.options.n);
    const { test } = this.columns;
    let otherTests = 0;
    await this.table.forEachRow((row: Row) => {
      study.number++;
      if (test >= 0 && !row.equals(test, 'ADD') && row.text(test).toUpperCase() !== 'ADD') otherTests++;
      else {
        study.read(this.vcf ? this.vcf.open(row) : row);
        visit(study);
      }
    });
    if (study.number === 0) throw refuseNoRows(this);
    if (study.number === otherTests) throw badFile('NO_USABLE_ROWS', this, 'no row has the TEST ADD.');
    const { count, example } = study.unreadable;
    if (count)
      this.warnings.push(`${this.path}: took ${plural(count, 'unreadable number')} as missing, such as ${example}.`);
    return { rows: study.number, otherTests };
  }

  /** Needed only if the rows are never gone through. */
  close(): Promise<void> {
    return this.table.close();
  }
}

export async function openSumstats(path: string, options: SumstatsOptions = {}): Promise<SumstatsFile> {
  const knownColumns = [
    ...Object.values(GENERIC_NAMES).flat(),
    ...Object.values(DIALECTS).flatMap(({ knownBy }) => knownBy.flat()),
    ...Object.values(options.columns ?? {}).filter(Boolean),
  ];
  const table = await openTable(path, { knownColumns, onProgress: options.onProgress });
  try {
    return new SumstatsFile(table, options);
  } catch (error) {
    await table.close();
    throw error;
  }
}
