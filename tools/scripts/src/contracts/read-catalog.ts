import {
  type DescExtension,
  type DescField,
  type DescFile,
  type DescMessage,
  type DescMethod,
  type FileRegistry,
  ScalarType,
  type Message,
  getExtension,
  hasExtension,
  toJson,
} from '@bufbuild/protobuf';
import type { FieldShape, MessageShape, MethodShape, ServiceShape } from '@locusmesh/contracts';

export interface Catalog {
  services: ServiceShape[];
  methods: MethodShape[];
  messages: Record<string, MessageShape>;
}

type FieldSpec = Partial<Omit<FieldShape, 'defaultValue'>> & { defaultValue?: string; panel?: boolean };

const COMMON = 'locusmesh.common.v1';
// Field numbers of descriptor.proto, by which a comment's place is given.
const PATH = { message: 4, service: 6, member: 2 };
const SCALARS: Partial<Record<ScalarType, FieldShape['type']>> = {
  [ScalarType.STRING]: 'string',
  [ScalarType.BOOL]: 'boolean',
  [ScalarType.DOUBLE]: 'number',
  [ScalarType.INT32]: 'integer',
  [ScalarType.UINT32]: 'integer',
};

function commentAt(file: DescFile, path: number[]): string {
  const location = file.proto.sourceCodeInfo?.location.find((place) => place.path.join() === path.join());
  return (location?.leadingComments ?? '').replace(/\s+/g, ' ').trim();
}

function readSpec<Spec>({ proto: { options } }: DescField | DescMethod, extension: DescExtension): Partial<Spec> {
  if (!extension.message || !options || !hasExtension(options, extension)) return {};
  return toJson(extension.message, getExtension(options, extension) as Message) as Partial<Spec>;
}

function typeOf(field: DescField): FieldShape['type'] {
  if (field.message) return field.message.typeName === `${COMMON}.Input` ? 'input' : 'message';
  const type = field.scalar === undefined ? undefined : SCALARS[field.scalar];
  if (!type || field.oneof) {
    throw new Error(`${field.toString()}: a method's field is a string, bool, double, int32, uint32 or message.`);
  }
  return type;
}

function parseDefault(text: string, { type, collection }: FieldShape): FieldShape['defaultValue'] {
  const parse = (word: string): string | number =>
    type === 'string' || type === 'input' ? word : Number(word.replace('Inf', 'Infinity'));
  if (type === 'boolean') return text === 'true';
  return collection ? text.split(',').map(parse) : parse(text);
}

function readField(field: DescField, extension: DescExtension, panelSuffixes: string[]): FieldShape {
  const { name, defaultValue, destination, panel, ...spec } = readSpec<FieldSpec>(field, extension);
  const { file, fields } = field.parent;
  const shape: FieldShape = {
    name: field.name,
    key: field.localName,
    flag: name ?? field.name.replaceAll('_', '-'),
    jsonKey: name ?? field.name,
    help: commentAt(file, [PATH.message, file.messages.indexOf(field.parent), PATH.member, fields.indexOf(field)]),
    type: typeOf(field),
    ...spec,
  };
  if (panel) shape.suffixes = panelSuffixes;
  if (shape.type === 'message') shape.message = field.message?.name;
  if (field.fieldKind === 'list' || field.fieldKind === 'map') shape.collection = field.fieldKind;
  else if (field.proto.proto3Optional || field.message) shape.optional = true;
  if (field.scalar === ScalarType.UINT32 && shape.above === undefined) shape.min ??= 0;
  if (destination) shape.destination = Object.assign({ prefix: false, overwriteField: '' }, destination);
  if (defaultValue !== undefined) {
    if (!shape.optional && !shape.collection) throw new Error(`${field.toString()}: a default needs \`optional\`.`);
    shape.defaultValue = parseDefault(defaultValue, shape);
  }
  return shape;
}

/** Finds every RPC that is marked as a method, and every message that one of them reaches. */
export function readCatalog(registry: FileRegistry): Catalog {
  const [methodSpec, fieldSpec] = ['method', 'field'].map((name) => registry.getExtension(`${COMMON}.${name}`));
  if (!methodSpec || !fieldSpec) throw new Error('options.proto is missing.');
  const panelFields = registry.getMessage(`${COMMON}.GenotypeFiles`)?.fields ?? [];
  const panelSuffixes = panelFields.flatMap((field) => readSpec<FieldSpec>(field, fieldSpec).suffixes ?? []);
  const catalog: Catalog = { services: [], methods: [], messages: {} };
  const seen = new Map<string, DescMessage>();

  const addMessage = (message: DescMessage): string => {
    const earlier = seen.get(message.name);
    if (earlier && earlier !== message) throw new Error(`Two messages are called ${message.name}.`);
    if (earlier) return message.name;
    seen.set(message.name, message);
    // The runtime fills a response's outputs, so a handler never sees the field.
    const fields = message.fields.filter((field) => field.message?.typeName !== `${COMMON}.Outputs`);
    catalog.messages[message.name] = {
      name: message.name,
      fields: fields.map((field) => readField(field, fieldSpec, panelSuffixes)),
    };
    for (const field of fields) if (field.message && typeOf(field) === 'message') addMessage(field.message);
    return message.name;
  };

  for (const file of registry.files) {
    for (const [serviceIndex, service] of file.services.entries()) {
      const name = file.proto.package.split('.')[1];
      for (const [methodIndex, method] of service.methods.entries()) {
        const spec = readSpec<MethodShape>(method, methodSpec);
        if (!spec.command) continue;
        if (!spec.version) throw new Error(`${method.toString()} needs a version.`);
        if (!method.output.field.outputs) throw new Error(`${method.output.toString()} needs a field \`outputs\`.`);
        if (!catalog.services.some((known) => known.name === name)) {
          catalog.services.push({ name, help: commentAt(file, [PATH.service, serviceIndex]) });
        }
        catalog.methods.push({
          command: spec.command,
          version: spec.version,
          service: name,
          rpc: `/${service.typeName}/${method.name}`,
          help: commentAt(file, [PATH.service, serviceIndex, PATH.member, methodIndex]),
          request: addMessage(method.input),
          response: addMessage(method.output),
          example: '',
          fansOut: false,
          internal: false,
          summaryFile: 'summary.json',
          outAliases: [],
          reportFile: '',
          ...spec,
        });
      }
    }
  }
  return catalog;
}
