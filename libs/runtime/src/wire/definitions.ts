import {
  type DescMessage,
  type DescMethod,
  type MessageInitShape,
  create,
  fromBinary,
  toBinary,
} from '@bufbuild/protobuf';
import type { MethodDefinition } from '@grpc/grpc-js';

type Definition = MethodDefinition<unknown, unknown>;
export type Rpc<In extends DescMessage, Out extends DescMessage> = DescMethod & { input: In; output: Out };

function serialiser(schema: DescMessage): (message: unknown) => Buffer {
  return (message) => {
    const bytes = toBinary(schema, create(schema, message as MessageInitShape<DescMessage>));
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  };
}

/** What grpc-js needs to know of an RPC, from its protobuf-es descriptor. */
export function definitionOf({ parent, name, input, output, methodKind }: DescMethod): Definition {
  return {
    path: `/${parent.typeName}/${name}`,
    requestStream: methodKind === 'client_streaming' || methodKind === 'bidi_streaming',
    responseStream: methodKind === 'server_streaming' || methodKind === 'bidi_streaming',
    requestSerialize: serialiser(input),
    requestDeserialize: (bytes) => fromBinary(input, bytes),
    responseSerialize: serialiser(output),
    responseDeserialize: (bytes) => fromBinary(output, bytes),
  };
}
