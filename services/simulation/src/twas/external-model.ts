import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { type LocusmeshError, badFile, plural, quote } from '@locusmesh/errors';
import { FULL_PRECISION, writeRows } from '@locusmesh/formats';
import { rowOf } from '@locusmesh/math';
import type { Context } from '@locusmesh/runtime';
import type { ExternalFit } from '@locusmesh/simulation/twas';

type TrainingData = Parameters<ExternalFit>[0];
type Flags = Record<string, unknown>;

const LARGEST_OUTPUT_BYTES = 64 << 20;
const SHOWN_LETTERS = 1000;

const modelFailed = (path: string, cause: string): LocusmeshError =>
  badFile('EXTERNAL_MODEL_FAILED', { path }, `--external-module ${cause}`);

/** The module gets copies, so that it can change or keep them. */
async function fitByModule(path: string, data: TrainingData, h2g: number, flags: Flags): Promise<unknown[]> {
  const { fit } = (await import(pathToFileURL(path).href)) as { fit?: (...args: unknown[]) => unknown };
  if (typeof fit !== 'function') throw new Error('it exports no function `fit`.');
  const columns = Array.from({ length: data.genotypes.rows }, (_, j) => rowOf(data.genotypes, j).slice());
  const result = await fit(columns, data.expression.slice(), h2g, data.trueEffects.slice(), { ...flags });
  return Array.from((result as { coef?: ArrayLike<unknown> } | undefined)?.coef ?? []);
}

async function fitByProgram(path: string, data: TrainingData, args: Flags, context: Context): Promise<unknown[]> {
  const { genotypes, expression, trueEffects } = data;
  const folder = dirname(context.scratch('model/args.json'));
  const write = (name: string, rows: Iterable<number[]>): void =>
    writeRows(join(folder, name), [], rows, { digits: FULL_PRECISION });
  function* people(): Generator<number[]> {
    const { rows, columns, data: values } = genotypes;
    for (let i = 0; i < columns; i++) yield Array.from({ length: rows }, (_, j) => values[j * columns + i]);
  }
  write('genotypes.tsv', people());
  write(
    'expression.tsv',
    Array.from(expression, (value) => [value]),
  );
  write(
    'true_effects.tsv',
    Array.from(trueEffects, (value) => [value]),
  );
  writeFileSync(join(folder, 'args.json'), JSON.stringify(args));
  const running = promisify(execFile)(resolve(path), [resolve(folder)], { maxBuffer: LARGEST_OUTPUT_BYTES });
  running.child.stdin?.end();
  const words = (await running).stdout.split(/[\s,]+/).filter(Boolean);
  return words.map((word) => (Number.isNaN(Number(word)) ? word : Number(word)));
}

function causeOf(thrown: unknown): string {
  const {
    code,
    stderr,
    message = String(thrown),
  } = Object(thrown) as { code?: unknown; stderr?: string; message?: string };
  if (code === 'EACCES') return 'it is not executable; run chmod +x on it, or name a module .mjs.';
  if (typeof code !== 'number') return message.slice(0, SHOWN_LETTERS);
  return `it exited with status ${code}. ${stderr?.trim().slice(-SHOWN_LETTERS) ?? ''}`.trim();
}

/** The user's own model, which is told the flags as twas_sim names them (`eqtl_h2`). */
export function externalModel(path: string, settings: object, context: Context): ExternalFit {
  const snakeCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  const flags = Object.fromEntries(Object.entries(settings).map(([key, value]) => [snakeCase(key), value as unknown]));
  return async (data, h2g) => {
    const fitting = /\.m?js$/i.test(path)
      ? fitByModule(path, data, h2g, flags)
      : fitByProgram(path, data, { ...flags, h2g }, context);
    const weights = await fitting.catch((thrown: unknown) => {
      throw modelFailed(path, `failed: ${causeOf(thrown)}`);
    });
    const wrong = weights.findIndex((weight) => !Number.isFinite(weight));
    if (wrong >= 0)
      throw modelFailed(
        path,
        `gave ${quote(String(weights[wrong]))} as weight ${wrong + 1}, where a finite number is needed.`,
      );
    const variants = data.genotypes.rows;
    if (weights.length === variants) return Float64Array.from(weights as number[]);
    throw modelFailed(path, `gave ${plural(weights.length, 'weight')} for ${plural(variants, 'variant')}.`);
  };
}
