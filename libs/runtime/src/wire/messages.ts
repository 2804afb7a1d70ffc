// Between the plain data that tasks hold and the messages of proto/.
import { type DescMethod, type Message, type MessageInitShape, create } from '@bufbuild/protobuf';
import { type MethodShape, methodShapes } from '@locusmesh/contracts';
import {
  type ArtifactSchema,
  type InputSchema,
  type OutputsSchema,
  type Outputs as WireOutputs,
  protoFiles,
} from '@locusmesh/contracts/wire';
import { badInput, quote } from '@locusmesh/errors';
import { mapInputs, mapValues } from '../requests/shapes';
import type { Artifact, Outputs, PinnedInput, Plain, TaskResult } from '../task';

const rpcs = new Map(
  protoFiles
    .flatMap(({ services }) => services.flatMap(({ methods }) => methods))
    .map((rpc) => [`/${rpc.parent.typeName}/${rpc.name}`, rpc]),
);

export const rpcOf = (method: MethodShape): DescMethod => rpcs.get(method.rpc) as DescMethod;

export function methodOfRequestType(typeUrl: string): MethodShape {
  const typeName = typeUrl.slice(typeUrl.lastIndexOf('/') + 1);
  const method = methodShapes.find((shape) => rpcOf(shape).input.typeName === typeName);
  if (!method)
    throw badInput('UNKNOWN_METHOD', `${quote(typeName)} is not the request of a method that this server has.`);
  return method;
}

export const artifactToWire = (file: Artifact): MessageInitShape<typeof ArtifactSchema> => ({
  ...file,
  size: BigInt(file.size),
});

export function outputsToWire(outputs: Outputs): MessageInitShape<typeof OutputsSchema> {
  return { ...outputs, files: outputs.files.map(artifactToWire) };
}

/** `request` has its inputs pinned. */
export function requestToWire(method: MethodShape, request: Plain): Message {
  const toWire = ({ name, entry, files }: PinnedInput): MessageInitShape<typeof InputSchema> => ({
    name,
    source: { case: 'fileSet', value: { entry, files: files.map(artifactToWire) } },
  });
  return create(rpcOf(method).input, mapInputs(method.request, request, toWire));
}

const copyOf = (shape: string, message: object): Plain => mapValues(shape, message as Plain, (value) => value);

export function responseToWire(method: MethodShape, { response, outputs }: TaskResult): Message {
  return create(rpcOf(method).output, { ...copyOf(method.response, response), outputs: outputsToWire(outputs) });
}

export function responseFromWire(method: MethodShape, message: Message): Pick<TaskResult, 'response' | 'outputs'> {
  const { files, warnings, notes, headlines } = (message as unknown as { outputs: WireOutputs }).outputs;
  return {
    response: copyOf(method.response, message),
    outputs: {
      files: files.map(({ name, digest, size }) => ({ name, digest, size: Number(size) })),
      warnings,
      notes,
      headlines,
    },
  };
}
