import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileModule } from './compile-module';

const generated = readFileSync(join(__dirname, 'generated/elementwise.ts'), 'utf8');
const [plain, fused] = generated.match(/AGFzbQ[\w+/=]+/g);

it.each([
  ['the fused variant', fused, true],
  ['the plain one where the engine rejects the fused', btoa('no module'), false],
])('takes %s, and it gives the right numbers', (_, variant, isFused) => {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 65_536, shared: true });
  const { exports } = new WebAssembly.Instance(compileModule(memory, plain, variant), { env: { memory } });
  expect('multiplyAdd' in exports).toBe(isFused);
  const values = new Float64Array(memory.buffer, 0, 3);
  values.set([1, -2, 0.3]);
  expect(exports.expShifted(0, 0, 0, 3)).toBeCloseTo(Math.E + Math.exp(-2) + Math.exp(0.3), 14);
});
