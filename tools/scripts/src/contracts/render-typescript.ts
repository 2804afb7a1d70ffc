import { inspect } from 'node:util';
import type { FileRegistry } from '@bufbuild/protobuf';
import type { FieldShape, MessageShape } from '@locusmesh/contracts';
import type { Catalog } from './read-catalog';

const file = (...parts: string[]): string => `// Generated from proto/. Do not edit.\n\n${parts.join('\n\n')}\n`;
// Unlike JSON, this keeps Infinity.
const literal = (value: unknown): string =>
  inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: Infinity });

function typeOf(field: FieldShape): string {
  const named = { string: 'string', input: 'string', number: 'number', integer: 'number', boolean: 'boolean' };
  const scalar = field.type === 'message' ? `${field.message}` : named[field.type];
  const element = field.choices ? `(${field.choices.map(literal).join(' | ')})` : scalar;
  if (field.collection === 'map') return `Record<string, ${element}>`;
  return field.collection ? `${element}[]` : element;
}

function renderInterface(name: string, fields: FieldShape[]): string {
  const members = fields.map((field) => {
    const mayBeUnset = field.optional && field.defaultValue === undefined && !field.required && !field.flatten;
    const comment = field.help ? `  /** ${field.help.replaceAll('*/', '*\\/')} */\n` : '';
    return `${comment}  ${field.key}${mayBeUnset ? '?' : ''}: ${typeOf(field)};\n`;
  });
  return `export interface ${name} {\n${members.join('')}}`;
}

export function renderCatalog({ services, methods, messages }: Catalog, version: string): string {
  const getters = Object.entries(messages).map(
    ([name, shape]) => `  get ${name}() { return (made.${name} ??= ${literal(shape)}); },\n`,
  );
  return file(
    `import type { MessageShape, MethodShape, ServiceShape } from '../shapes';`,
    `export const VERSION: string = ${literal(version)};`,
    `export const serviceShapes: ServiceShape[] = ${literal(services)};`,
    `export const methodShapes: MethodShape[] = ${literal(methods)};`,
    // A command needs few of them, and V8 does not compile a getter until it is called.
    `const made: Record<string, MessageShape> = {};`,
    `export const messageShapes: Record<string, MessageShape> = {\n${getters.join('')}};`,
  );
}

/** Messages as a handler sees them: defaults are filled in, and an input is a local path. */
export function renderMessages({ methods, messages }: Catalog): string {
  const entries = methods.map(
    ({ command, service, request, response }) =>
      `  '${command}': { service: '${service}'; request: ${request}; response: ${response} };\n`,
  );
  return file(
    ...Object.values(messages).map(({ name, fields }) => renderInterface(name, fields)),
    `export interface Methods {\n${entries.join('')}}`,
  );
}

/** The defaults as constants, which the method libraries share with the commands. */
export function renderDefaults({ messages }: Catalog): string {
  const render = ({ name, fields }: MessageShape): string[] => {
    const defaulted = fields.filter((field) => field.defaultValue !== undefined);
    if (!defaulted.length) return [];
    const values = literal(Object.fromEntries(defaulted.map((field) => [field.key, field.defaultValue])));
    const constant = `${name[0].toLowerCase()}${name.slice(1)}Defaults`;
    return [renderInterface(`${name}Defaults`, defaulted), `export const ${constant}: ${name}Defaults = ${values};`];
  };
  return file(...Object.values(messages).flatMap(render));
}

export function renderWire(registry: FileRegistry): string {
  const ours = [...registry.files].filter(({ name }) => name.startsWith('locusmesh/'));
  const symbols = ours.map(({ name }) => `file_${name.replace(/\W/g, '_')}`);
  return file(
    `import type { DescFile } from '@bufbuild/protobuf';`,
    ours.map(({ name }, i) => `import { ${symbols[i]} } from './proto/${name}_pb';`).join('\n'),
    ours.map(({ name }) => `export * from './proto/${name}_pb';`).join('\n'),
    `export const protoFiles: DescFile[] = [${symbols.join(', ')}];`,
  );
}
