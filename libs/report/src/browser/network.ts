import { isDrawn } from '../explorer/drawn-genes';
import { panel, pressable, showTip, svg } from './dom';
import { placeLabels } from './labels';
import { heading, outlineOf, picture } from './legend';
import * as marks from './locus-marks';
import { type Vertex, graphOf } from './network-graph';
import { picturePanel } from './picture-panel';
import { layOut } from './spring-layout';

const HEIGHT = { least: 260, perVertex: 6, most: 560 };
const CHOSEN = '#8e24aa';
const NOTE =
  'Squares are genes and dots are variants, larger the smaller their p; the star and the triangle are the index gene and variant. A line is as wide as its weight, dashed if that is negative. Drag a node, or click it to pick out its neighbours.';

function drawNetwork(scene: marks.Scene, width: number): SVGSVGElement {
  const { vertices, edges } = graphOf(scene);
  const legend = marks.correlationLegend(scene).filter((series) => vertices.some((vertex) => vertex.series === series));
  const head = heading(
    marks.captionOf(scene.locus),
    legend.map((series) => ({ ...series, symbol: 'circle' })),
    width,
  );
  const height = Math.min(HEIGHT.most, HEIGHT.least + HEIGHT.perVertex * vertices.length);
  layOut(vertices, edges, width, height);
  // 100 times the weight, as in LocusXcanR, unless the heaviest line would then hide its ends.
  const widthPerWeight = Math.min(100, 9 / Math.max(...edges.map(({ weight }) => Math.abs(weight))));
  const lines = edges.map(({ weight }) =>
    svg('line', {
      stroke: '#80868b',
      'stroke-width': Math.max(0.8, widthPerWeight * Math.abs(weight)),
      'stroke-dasharray': weight < 0 ? '6 4' : undefined,
    }),
  );
  const labels = svg('g');
  let chosen: Vertex | undefined;

  const update = (): void => {
    const isNear = (vertex: Vertex): boolean =>
      !chosen ||
      vertex === chosen ||
      edges.some(({ from, to }) => (from === chosen && to === vertex) || (to === chosen && from === vertex));
    for (const [i, { from, to }] of edges.entries()) {
      const opacity = !chosen || from === chosen || to === chosen ? 0.75 : 0.1;
      for (const [name, value] of Object.entries({ x1: from.x, y1: from.y, x2: to.x, y2: to.y, opacity }))
        lines[i].setAttribute(name, `${value}`);
    }
    for (const [i, vertex] of vertices.entries()) {
      shapes[i].setAttribute('transform', `translate(${vertex.x},${vertex.y}) scale(${vertex.radius})`);
      shapes[i].setAttribute('fill', vertex === chosen ? CHOSEN : (vertex.series.colour ?? 'white'));
      shapes[i].setAttribute('opacity', isNear(vertex) ? '1' : '0.15');
    }
    const named = vertices.map(({ name, isGene, symbol, x, y, radius }) => ({
      text: isGene ? name : undefined,
      x,
      y,
      radius: symbol === 'star' ? 1.6 * radius : radius,
    }));
    labels.replaceChildren(placeLabels(named, { left: 0, top: 0, right: width, bottom: height }));
  };

  const shapes = vertices.map((vertex) => {
    const shadow = vertex.isGene ? 'filter: drop-shadow(0.15px 0.15px 0.15px #0008); ' : '';
    const shape = svg('path', {
      d: outlineOf(vertex.symbol),
      stroke: 'black',
      'stroke-width': 1 / vertex.radius,
      style: `${shadow}touch-action: none`,
    });
    let grip: { x: number; y: number; travelled: number } | undefined;
    shape.addEventListener('pointerdown', (event) => {
      grip = { x: event.clientX - vertex.x, y: event.clientY - vertex.y, travelled: 0 };
      shape.setPointerCapture(event.pointerId);
    });
    shape.addEventListener('pointermove', (event) => {
      showTip(vertex.tip, event);
      if (!grip || !event.buttons) return;
      const [x, y] = [
        Math.max(0, Math.min(width, event.clientX - grip.x)),
        Math.max(0, Math.min(height, event.clientY - grip.y)),
      ];
      grip.travelled += Math.hypot(x - vertex.x, y - vertex.y);
      Object.assign(vertex, { x, y });
      update();
    });
    shape.addEventListener('pointerleave', () => showTip());
    return pressable(shape, vertex.name, () => {
      if (!grip || grip.travelled < 4) chosen = chosen === vertex ? undefined : vertex;
      grip = undefined;
      update();
    });
  });
  update();
  const element = picture('Network', width, height + head.height);
  element.append(head.element, svg('g', { transform: `translate(0,${head.height})` }, ...lines, ...shapes, labels));
  return element;
}

export function networkPanel(scene: marks.Scene): HTMLElement {
  if (!scene.locus.genes.some(isDrawn))
    return panel('Network', 'No gene of this locus is significant or reported.', []);
  return picturePanel('Network', NOTE, (width) => drawNetwork(scene, width));
}
