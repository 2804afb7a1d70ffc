import type { Random } from '@locusmesh/math';
import { type Channels, Linear, NormalisedRectifier, type Parameter, newChannels } from '@locusmesh/math/layers';

interface Layer {
  linear: Linear;
  rectifier: NormalisedRectifier;
  gradient: Channels;
}

/** Maps each z-score to the log odds that its variant is proposed as causal. Make it inside a kernel scope. */
export class ProposalNetwork {
  readonly parameters: Parameter[];
  private readonly layers: Layer[] = [];
  private readonly last: Linear;
  private readonly lastGradient: Channels;
  private readonly logits: Float64Array;

  constructor(z: Float64Array, widths: readonly number[], random: Random) {
    let input = newChannels(1, z.length);
    input.data.set(z);
    const linearTo = (width: number): Linear => {
      const linear = new Linear(input, newChannels(width, z.length));
      linear.weights.values.set(linear.weights.values.map(() => (2 * random.uniform() - 1) / Math.sqrt(input.rows)));
      return linear;
    };
    for (const width of widths) {
      const linear = linearTo(width);
      const rectifier = new NormalisedRectifier(linear.output, z.length);
      this.layers.push({ linear, rectifier, gradient: newChannels(width, z.length) });
      input = rectifier.output;
    }
    this.last = linearTo(2);
    this.lastGradient = newChannels(2, z.length);
    this.logits = new Float64Array(z.length);
    const hidden = this.layers.flatMap(({ linear, rectifier }) => [linear.weights, rectifier.gain, rectifier.offset]);
    this.parameters = [...hidden, this.last.weights];
  }

  /** The log odds of a softmax over two outputs is their difference. The array is filled again by the next call. */
  forward(): Float64Array {
    const { logits, last } = this;
    for (const { linear, rectifier } of this.layers) {
      linear.forward();
      rectifier.forward();
    }
    last.forward();
    const { data, columns } = last.output;
    for (let j = 0; j < logits.length; j++) logits[j] = data[j] - data[columns + j];
    return logits;
  }

  /** Sets each parameter's gradient, from that of the log odds which `forward` last gave. */
  backward(logitGradient: Float64Array): void {
    const { layers, lastGradient } = this;
    for (let j = 0; j < logitGradient.length; j++) {
      lastGradient.data[j] = logitGradient[j];
      lastGradient.data[lastGradient.columns + j] = -logitGradient[j];
    }
    this.last.backward(lastGradient, layers[layers.length - 1].gradient);
    for (let k = layers.length - 1; k >= 0; k--) {
      const { linear, rectifier, gradient } = layers[k];
      rectifier.backward(gradient);
      linear.backward(gradient, k > 0 ? layers[k - 1].gradient : undefined);
    }
  }
}
