import { INK, NEUTRAL } from '../palette';
import { svg, widthOfText } from './dom';

export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface Label {
  /** Unset for a mark that has no label, but must stay clear of the others'. */
  text?: string;
  prefersBelow?: boolean;
  x: number;
  y: number;
  /** How far its mark reaches from that point. */
  radius: number;
}

const LINE_HEIGHT = 14;
const MOST_STEPS = 5;
const overlap = (a: Box, b: Box): boolean =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/** Places to try, nearest first: above and below, each centred and then to either side. */
function* placesFor({ text = '', x, y, radius, prefersBelow }: Label, frame: Box): Generator<Box> {
  const width = widthOfText(text) + 6;
  for (let step = 0; step < MOST_STEPS; step++) {
    const gap = radius + 1 + step * LINE_HEIGHT;
    const tops = [y - gap - LINE_HEIGHT, y + gap];
    for (const top of prefersBelow ? tops.reverse() : tops) {
      for (const wanted of [x - width / 2, x + 4, x - width - 4]) {
        const left = Math.max(frame.left, Math.min(wanted, frame.right - width));
        if (top >= frame.top && top + LINE_HEIGHT <= frame.bottom)
          yield { left, top, right: left + width, bottom: top + LINE_HEIGHT };
      }
    }
  }
}

/** Labels that cover neither each other nor their marks. Earlier ones choose first, and one with no room is left to hover. */
export function placeLabels(labels: Label[], frame: Box, obstacles: Box[] = []): SVGGElement {
  const taken = [
    ...obstacles,
    ...labels.map(({ x, y, radius: r }) => ({ left: x - r, right: x + r, top: y - r, bottom: y + r })),
  ];
  const group = svg('g', { 'aria-label': 'labels', 'pointer-events': 'none' });
  for (const label of labels.filter(({ text }) => text)) {
    const box = [...placesFor(label, frame)].find((place) => !taken.some((other) => overlap(place, other)));
    if (!box) continue;
    taken.push(box);
    const [x, edge] = [(box.left + box.right) / 2, box.top > label.y ? box.top : box.bottom];
    if (Math.abs(edge - label.y) > label.radius + 4) {
      group.append(
        svg('line', {
          x1: label.x,
          y1: label.y,
          x2: Math.max(box.left, Math.min(label.x, box.right)),
          y2: edge,
          stroke: NEUTRAL,
          'stroke-width': 0.7,
        }),
      );
    }
    const halo = { stroke: 'white', 'stroke-width': 3, 'stroke-linejoin': 'round', 'paint-order': 'stroke' };
    group.append(svg('text', { x, y: box.bottom - 3, 'text-anchor': 'middle', fill: INK, ...halo }, label.text));
  }
  return group;
}
