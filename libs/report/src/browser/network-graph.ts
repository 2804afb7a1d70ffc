// A locus's drawn genes and their models' variants, as a graph.
import type { SymbolName } from '@observablehq/plot';
import { isDrawn } from '../explorer/drawn-genes';
import { formatFixed } from '../explorer/format';
import type { Series } from './legend';
import * as marks from './locus-marks';
import type { Body, Spring } from './spring-layout';

export interface Vertex extends Body {
  name: string;
  isGene: boolean;
  strength: number;
  series: Series;
  symbol: SymbolName;
  tip: string[];
}

interface Edge extends Spring {
  from: Vertex;
  to: Vertex;
  weight: number;
}

function geneVertex(scene: marks.Scene, g: number): Vertex {
  const gene = scene.locus.genes[g];
  const strength = marks.strengthOf(scene, gene) ?? 0;
  return {
    x: 0,
    y: 0,
    radius: Math.min(18, 7 + 1.6 * Math.sqrt(strength)),
    name: gene.label,
    isGene: true,
    strength,
    series: marks.correlationSeries(scene, gene.correlation),
    symbol: g === scene.locus.indexGene ? 'star' : 'square',
    tip: [gene.label, `${marks.STRENGTH} ${strength.toFixed(3)}`, `correlation ${formatFixed(gene.correlation, 3)}`],
  };
}

function variantVertex(scene: marks.Scene, j: number, rsid: string): Vertex {
  const { variants, indexVariant } = scene.locus;
  const strength = variants.strength[j] ?? 0;
  return {
    x: 0,
    y: 0,
    radius: Math.min(12, 3.5 + 1.3 * Math.sqrt(strength)),
    name: rsid,
    isGene: false,
    strength,
    series: marks.correlationSeries(scene, variants.ld[j]),
    symbol: j === indexVariant ? 'triangle' : 'circle',
    tip: [rsid, ...marks.variantTip(scene.locus, j).slice(1)],
  };
}

export function graphOf(scene: marks.Scene): { vertices: Vertex[]; edges: Edge[] } {
  const { genes, links } = scene.locus;
  const drawn = [...genes.keys()].filter((g) => isDrawn(genes[g]));
  const byGene = new Map(drawn.map((g) => [g, geneVertex(scene, g)]));
  const byVariant = new Map(links.map(({ variant, rsid }) => [variant, variantVertex(scene, variant, rsid)]));
  const edges = links.map(({ gene, variant, weight }) => {
    const [from, to] = [byGene.get(gene), byVariant.get(variant)] as Vertex[];
    const length = Math.max(from.radius + to.radius + 15, Math.min(220, 1000 / (from.strength + to.strength)));
    return { from, to, weight, length };
  });
  return { vertices: [...byGene.values(), ...byVariant.values()], edges };
}
