import type { TableCell, TableData } from '../explorer/data';
import { textOf } from '../explorer/format';
import { button, html } from './dom';

/** About 300 dots an inch at the size of a printed page. */
const PNG_SCALE = 3;

function save(blob: Blob, title: string, ending: string): void {
  const link = html('a', {
    href: URL.createObjectURL(blob),
    download: `${title.toLowerCase().replace(/\W+/g, '-')}.${ending}`,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function toPng(source: string, { width, height }: SVGSVGElement): Promise<Blob> {
  const image = html('img', { src: `data:image/svg+xml,${encodeURIComponent(source)}` });
  await image.decode();
  const canvas = html('canvas', { width: PNG_SCALE * width.baseVal.value, height: PNG_SCALE * height.baseVal.value });
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob((blob) => resolve(blob as Blob)));
}

/** Buttons that save the picture that `holder` shows at the time. */
export function pictureButtons(title: string, holder: HTMLElement): HTMLElement[] {
  const picture = (): SVGSVGElement => holder.querySelector('svg') as SVGSVGElement;
  const source = (): string => new XMLSerializer().serializeToString(picture());
  return [
    button('SVG', () => save(new Blob([source()], { type: 'image/svg+xml' }), title, 'svg'), 'Save as SVG'),
    button('PNG', () => void toPng(source(), picture()).then((blob) => save(blob, title, 'png')), 'Save as PNG'),
  ];
}

/** Text that a spreadsheet would take for a formula gets the apostrophe that marks text there. */
function csvCell(cell: TableCell): string {
  const text = textOf(cell);
  const isFormula = /^\s*[=+\-@]/.test(text) && Number.isNaN(Number(text));
  return `"${isFormula ? "'" : ''}${text.replaceAll('"', '""')}"`;
}

export function saveCsv(title: string, { header, rows }: TableData): void {
  const lines = [header, ...rows].map((cells) => `${cells.map(csvCell).join(',')}\r\n`);
  // Excel reads UTF-8 only after a byte-order mark.
  save(new Blob(['\ufeff', ...lines], { type: 'text/csv' }), title, 'csv');
}
