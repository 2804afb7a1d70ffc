// The descriptors of proto/ as plain data, so that a command starts without loading a protobuf runtime.
// `MethodSpec` and `FieldSpec` in proto/locusmesh/common/v1/options.proto explain the options.

export interface FieldShape {
  /** The name in proto/. */
  name: string;
  /** The property in TypeScript. */
  key: string;
  /** The flag, without its dashes. */
  flag: string;
  /** The key in a summary file. */
  jsonKey: string;
  help: string;
  type: 'string' | 'number' | 'integer' | 'boolean' | 'input' | 'message';
  /** The name of the shape of a `message`. */
  message?: string;
  collection?: 'list' | 'map';
  /** Whether being unset differs from being zero. */
  optional?: boolean;
  defaultValue?: string | number | boolean | (string | number)[];
  aliases?: string[];
  required?: boolean;
  min?: number;
  max?: number;
  above?: number;
  below?: number;
  choices?: string[];
  flatten?: boolean;
  positional?: boolean;
  suffixes?: string[];
  destination?: { file: string; prefix: boolean; overwriteField: string };
  inert?: boolean;
  joinedBy?: string;
  localOnly?: boolean;
  folder?: boolean;
  rpcOnly?: boolean;
  numberField?: string;
  wordField?: string;
  memory?: number;
}

export interface MessageShape {
  name: string;
  fields: FieldShape[];
}

export interface MethodShape {
  command: string;
  service: string;
  /** The gRPC path, such as /locusmesh.finemap.v1.FinemapService/SusieRss. */
  rpc: string;
  help: string;
  request: string;
  response: string;
  version: number;
  example: string;
  fansOut: boolean;
  internal: boolean;
  summaryFile: string;
  outAliases: string[];
  reportFile: string;
}

export interface ServiceShape {
  name: string;
  help: string;
}
