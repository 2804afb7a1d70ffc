// The parts of a neural network that treats many items alike. Everything is single precision, in kernel memory.
import { layersKernels } from '../generated/layers';
import { kernelArray } from '../kernel-memory';
import type { Matrix } from '../matrix';

/** A row for each channel, and a column for each item, padded with zeros. */
export type Channels = Matrix<Float32Array>;

const singles = (length: number): Float32Array => kernelArray<Float32Array>(Float32Array, length);
const rowAt = ({ data, columns }: Channels, row: number): number => data.byteOffset + 4 * row * columns;

/** An odd number of cache lines in each row keeps a column's entries from competing for one cache set. */
export function newChannels(rows: number, items: number): Channels {
  const columns = 16 * (Math.ceil(items / 16) | 1);
  return { rows, columns, data: singles(rows * columns) };
}

/** Numbers that are learned by Adam (Kingma and Ba 2015), with its usual constants. */
export class Parameter {
  readonly values: Float32Array;
  readonly gradient: Float32Array;
  private readonly moments: Float32Array[];
  private steps = 0;

  constructor(length: number) {
    [this.values, this.gradient, ...this.moments] = Array.from({ length: 4 }, () => singles(length));
  }

  descend(rate: number): void {
    const { values, gradient, moments } = this;
    const steps = ++this.steps;
    const [first, second] = moments.map(({ byteOffset }) => byteOffset);
    const corrections = [rate / (1 - 0.9 ** steps), 1 / Math.sqrt(1 - 0.999 ** steps)] as const;
    layersKernels().adam(values.byteOffset, gradient.byteOffset, first, second, values.length, ...corrections);
  }
}

/** y = W x, where `steps` are the distances between W's rows and between its columns. */
function mixRows(weights: Float32Array, [outStep, inStep]: number[], x: Channels, y: Channels): void {
  const { mix } = layersKernels();
  // A narrow x stays in the cache, so a wide y is best written in order, two rows at a time.
  const batch = y.rows > x.rows ? 2 : y.rows;
  for (let row = 0; row < y.rows; row += batch) {
    const [first, rows] = [weights.byteOffset + 4 * row * outStep, Math.min(batch, y.rows - row)];
    mix(first, outStep, inStep, rows, x.rows, rowAt(x, 0), rowAt(y, row), x.columns);
  }
}

/** output = W input, without a bias. W is outputs by inputs. */
export class Linear {
  readonly weights: Parameter;

  constructor(
    private readonly input: Channels,
    readonly output: Channels,
  ) {
    this.weights = new Parameter(output.rows * input.rows);
  }

  forward(): void {
    const { input, output, weights } = this;
    mixRows(weights.values, [input.rows, 1], input, output);
  }

  /** From the output's gradient, sets that of the weights and, if it is wanted, that of the input. */
  backward(gradient: Channels, inputGradient?: Channels): void {
    const { input, weights } = this;
    const { correlate } = layersKernels();
    const [ins, outs, stride] = [input.rows, gradient.rows, input.columns];
    const [x, dy, dw] = [rowAt(input, 0), rowAt(gradient, 0), weights.gradient.byteOffset];
    // The kernel reads its first operand once, so that is the larger.
    if (outs >= ins) correlate(dy, outs, x, ins, stride, dw, ins, 1);
    else correlate(x, ins, dy, outs, stride, dw, 1, ins);
    if (inputGradient) mixRows(weights.values, [1, ins], gradient, inputGradient);
  }
}

/** Standardises each channel across the items in place, applies each item's gain and offset, and rectifies. */
export class NormalisedRectifier {
  readonly gain: Parameter;
  readonly offset: Parameter;
  readonly output: Channels;
  private readonly scales: Float32Array;

  constructor(
    private readonly input: Channels,
    private readonly items: number,
  ) {
    [this.gain, this.offset] = [new Parameter(input.columns), new Parameter(input.columns)];
    this.gain.values.fill(1, 0, items);
    this.output = newChannels(input.rows, items);
    this.scales = new Float32Array(input.rows);
  }

  forward(): void {
    const { input, output, items, scales } = this;
    const { normalise } = layersKernels();
    const [gain, offset] = [this.gain.values.byteOffset, this.offset.values.byteOffset];
    for (let c = 0; c < input.rows; c++) {
      scales[c] = normalise(rowAt(input, c), items, input.columns, gain, offset, rowAt(output, c));
    }
  }

  /** Turns the output's gradient into the input's in place, and sets those of the gains and offsets. */
  backward(gradient: Channels): void {
    const { input, items, scales } = this;
    const { normaliseBack } = layersKernels();
    const [gain, offset] = [this.gain.values.byteOffset, this.offset.values.byteOffset];
    const [dGain, dOffset] = [this.gain.gradient.fill(0).byteOffset, this.offset.gradient.fill(0).byteOffset];
    for (let c = 0; c < input.rows; c++) {
      normaliseBack(rowAt(gradient, c), rowAt(input, c), items, input.columns, scales[c], gain, offset, dGain, dOffset);
    }
  }
}
