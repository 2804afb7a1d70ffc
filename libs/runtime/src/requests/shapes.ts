import { type FieldShape, type MethodShape, messageShapes, methodShapes } from '@locusmesh/contracts';
import { badInput, quote } from '@locusmesh/errors';
import type { Plain } from '../task';

export function methodOf(command: string): MethodShape {
  const method = methodShapes.find((shape) => shape.command === command);
  if (!method) throw badInput('UNKNOWN_METHOD', `There is no method ${quote(command)}.`, { command });
  return method;
}

export function fieldsOf(message: string | undefined): FieldShape[] {
  return messageShapes[message ?? ''].fields;
}

/** A field that is a flag or a study key, and the flattened messages that it lies in. */
export interface Leaf {
  field: FieldShape;
  parents: string[];
}

export function leavesOf(message: string | undefined, parents: string[] = []): Leaf[] {
  return fieldsOf(message)
    .filter((field) => !field.rpcOnly)
    .flatMap((field) => (field.flatten ? leavesOf(field.message, [...parents, field.key]) : { field, parents }));
}

export function setLeaf(request: Plain, { field, parents }: Leaf, value: unknown): void {
  parents.reduce((message, key) => (message[key] ??= {}) as Plain, request)[field.key] = value;
}

/** Applies `change` to a field's value, or to each value of a list or map. */
export function mapElements(field: FieldShape, value: unknown, change: (element: unknown) => unknown): unknown {
  if (field.collection === 'list') return Array.from(value as unknown[], (element) => change(element));
  if (!field.collection) return change(value);
  return Object.fromEntries(Object.entries(value as Plain).map(([key, element]) => [key, change(element)]));
}

/** A copy of a message in which `change` has replaced each value that is no message, at any depth. */
export function mapValues(
  message: string,
  plain: Plain,
  change: (value: unknown, field: FieldShape) => unknown,
): Plain {
  const changed: Plain = {};
  for (const field of fieldsOf(message)) {
    if (plain[field.key] === undefined) continue;
    changed[field.key] = mapElements(field, plain[field.key], (value) =>
      field.message ? mapValues(field.message, value as Plain, change) : change(value, field),
    );
  }
  return changed;
}

export function mapInputs<Input>(
  message: string,
  request: Plain,
  change: (input: Input, field: FieldShape) => unknown,
): Plain {
  return mapValues(message, request, (value, field) =>
    field.type === 'input' ? change(value as Input, field) : value,
  );
}

export function inputsOf<Input>(message: string, request: Plain): { input: Input; field: FieldShape }[] {
  const inputs: { input: Input; field: FieldShape }[] = [];
  mapInputs<Input>(message, request, (input, field) => inputs.push({ input, field }));
  return inputs;
}
