export type Files = Record<string, string | Uint8Array>;
export type Cells = readonly (string | number)[];

/** An empty header is left out. */
export function table(header: string, rows: readonly Cells[], separator = '\t'): string {
  const lines = header ? [header.split(' '), ...rows] : rows;
  return lines.map((cells) => `${cells.join(separator)}\n`).join('');
}

export function labelled(rowNames: string[], columnNames: string[], rows: readonly Cells[]): string {
  return table(
    ['id', ...columnNames].join(' '),
    rows.map((cells, i) => [rowNames[i], ...cells]),
  );
}
