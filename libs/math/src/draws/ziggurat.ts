import type { FloatArray } from '../matrix';
import type { Random } from '../random';

const { abs, exp, log, sqrt } = Math;

// Marsaglia and Tsang's (2000) constants for 256 layers of equal area.
const LAYERS = 256;
const TAIL_START = 3.6541528853610088;
const LAYER_AREA = 0.00492867323399;

const density = (x: number): number => exp((-x * x) / 2);

/** Each layer's half-width, from the base up. The base is widened to stand for the tail. */
function layerEdges(): Float64Array {
  const edges = new Float64Array(LAYERS + 1);
  edges.set([LAYER_AREA / density(TAIL_START), TAIL_START]);
  for (let i = 2; i < LAYERS; i++) edges[i] = sqrt(-2 * log(LAYER_AREA / edges[i - 1] + density(edges[i - 1])));
  return edges;
}

const EDGES = layerEdges();
const HEIGHTS = EDGES.map(density);

function drawTail(random: Random): number {
  for (;;) {
    const beyond = -log(random.uniform()) / TAIL_START;
    if (-2 * log(random.uniform()) > beyond * beyond) return TAIL_START + beyond;
  }
}

/** For a point outside its layer's core: the draw that it gives, or NaN if it lies above the curve. */
function settle(x: number, layer: number, random: Random): number {
  if (layer === 0) return x < 0 ? -drawTail(random) : drawTail(random);
  const height = HEIGHTS[layer] + random.uniform() * (HEIGHTS[layer + 1] - HEIGHTS[layer]);
  return height < density(x) ? x : NaN;
}

/**
 * Fills an array with standard normals by the ziggurat method, several times faster than `Random.normals`. A draw
 * takes its layer from 8 bits and its place from the other 24.
 */
export function fillNormals(out: FloatArray, random: Random): void {
  for (let i = 0; i < out.length;) {
    const bits = random.bits() | 0;
    const layer = bits & (LAYERS - 1);
    const x = ((bits >> 8) + 0.5) * 2 ** -23 * EDGES[layer];
    const draw = abs(x) < EDGES[layer + 1] ? x : settle(x, layer, random);
    if (!Number.isNaN(draw)) out[i++] = draw;
  }
}
