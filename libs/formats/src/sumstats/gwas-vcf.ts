// GWAS-VCF (Lyon et al. 2021), whose statistics are the subfields of a sample column.
import { Row } from '../table/row';
import { chooseTrait } from './dialects';

const [TAB, COLON] = [9, 58];
const SITE_COLUMNS = ['CHROM', 'POS', 'ID', 'REF', 'ALT'];
const KEYS = ['ES', 'SE', 'EZ', 'LP', 'AF', 'SS', 'SI'];
const FORMAT = 8;

/** Shows each record as a row with a column for each key. */
export class GwasVcfRows {
  readonly header = [...SITE_COLUMNS, ...KEYS];
  private readonly row: Row;
  private readonly sample: number;
  private format = '';
  /** For each key of the present FORMAT, its column here, or −1. */
  private columnOfKey: number[] = [];

  constructor(path: string, header: string[], trait?: string) {
    const traits = header.slice(FORMAT + 1);
    this.sample = FORMAT + 1 + traits.indexOf(chooseTrait(path, traits, trait));
    this.row = new Row(path, TAB);
  }

  open(record: Row): Row {
    if (!record.equals(FORMAT, this.format)) {
      this.format = record.text(FORMAT);
      this.columnOfKey = this.format.split(':').map((key) => (KEYS.includes(key) ? this.header.indexOf(key) : -1));
    }
    const { row } = this;
    const bytes = (row.bytes = record.bytes);
    row.line = record.line;
    for (let i = 0; i < this.header.length; i++) {
      row.starts[i] = record.starts[i < SITE_COLUMNS.length ? i : 0];
      row.ends[i] = i < SITE_COLUMNS.length ? record.ends[i] : row.starts[i];
    }
    const end = record.ends[this.sample];
    for (let key = 0, at = record.starts[this.sample]; key < this.columnOfKey.length && at < end; key++, at++) {
      const start = at;
      while (at < end && bytes[at] !== COLON) at++;
      const column = this.columnOfKey[key];
      if (column < 0) continue;
      row.starts[column] = start;
      row.ends[column] = at;
    }
    return row;
  }
}
