import type { TableCell, TableData } from '../explorer/data';
import { textOf } from '../explorer/format';
import { type Child, button, html, panel } from './dom';
import { saveCsv } from './export';

const PAGE_ROWS = 10;
const collator = new Intl.Collator('en', { numeric: true });

export const locusLink = (id: string): string => `#locus=${encodeURIComponent(id)}`;

function sortKey(cell: TableCell): string | number | null {
  if (cell === null || typeof cell !== 'object') return cell;
  return cell.value === undefined ? cell.text : cell.value;
}

/** What is missing comes last, whichever the direction. */
function compare(a: TableCell, b: TableCell, direction: number): number {
  const [x, y] = [sortKey(a), sortKey(b)];
  if (x === null || y === null) return Number(x === null) - Number(y === null);
  return direction * (typeof x === 'number' && typeof y === 'number' ? x - y : collator.compare(`${x}`, `${y}`));
}

function cellElement(cell: TableCell): HTMLElement {
  const { tone, locus } = typeof cell === 'object' && cell ? cell : { tone: undefined, locus: undefined };
  return html(
    'td',
    { class: tone },
    locus === undefined ? textOf(cell) : html('a', { href: locusLink(locus) }, textOf(cell)),
  );
}

/** A table that sorts, searches, pages and saves. */
export function tablePanel(title: string, note: Child, { header, rows }: TableData): HTMLElement {
  if (!rows.length) return panel(title, note, [], html('p', {}, 'None.'));
  const search = html('input', { type: 'search', placeholder: 'Search', 'aria-label': `Search ${title}`, size: 14 });
  const [body, position] = [html('tbody'), html('span', { 'aria-live': 'polite' })];
  let [sorted, shown, first] = [rows, rows, 0];

  const turnTo = (row: number): void => {
    first = row;
    const last = Math.min(shown.length, first + PAGE_ROWS);
    body.replaceChildren(...shown.slice(first, last).map((cells) => html('tr', {}, ...cells.map(cellElement))));
    position.textContent = shown.length ? `${first + 1}–${last} of ${shown.length}` : 'Nothing matches';
    [previous.disabled, next.disabled] = [first === 0, last === shown.length];
  };
  const filter = (): void => {
    const query = search.value.trim().toLowerCase();
    shown = query ? sorted.filter((cells) => cells.some((cell) => textOf(cell).toLowerCase().includes(query))) : sorted;
    turnTo(0);
  };
  const sortBy = (column: number): void => {
    const isRising = heads[column].getAttribute('aria-sort') !== 'ascending';
    for (const head of heads) head.removeAttribute('aria-sort');
    heads[column].setAttribute('aria-sort', isRising ? 'ascending' : 'descending');
    sorted = rows.toSorted((a, b) => compare(a[column], b[column], isRising ? 1 : -1));
    filter();
  };
  const heads = header.map((name, column) =>
    html(
      'th',
      { scope: 'col' },
      button(name, () => sortBy(column)),
    ),
  );
  const previous = button('‹', () => turnTo(first - PAGE_ROWS), 'Previous page');
  const next = button('›', () => turnTo(first + PAGE_ROWS), 'Next page');
  search.addEventListener('input', filter);
  turnTo(0);

  const table = html('div', { class: 'scroll' }, html('table', {}, html('thead', {}, html('tr', {}, ...heads)), body));
  const pages = rows.length > PAGE_ROWS && html('div', { class: 'tools pages' }, position, previous, next);
  return panel(
    title,
    note,
    [search, button('CSV', () => saveCsv(title, { header, rows: shown }), 'Save as CSV')],
    table,
    pages,
  );
}
