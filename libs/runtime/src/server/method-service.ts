import type { MethodShape } from '@locusmesh/contracts';
import type { TaskRunner } from '../task';
import { responseToWire, rpcOf } from '../wire/messages';
import type { Admissions } from './admissions';
import type { GrpcHost } from './grpc-host';

/** Answers a method's own RPC by running it as a task, which ends if the call does. */
export function serveMethod(host: GrpcHost, method: MethodShape, admissions: Admissions, tasks: TaskRunner): void {
  host.unary(rpcOf(method), async (request, { client, signal }) => {
    const release = admissions.reserve(client);
    try {
      return responseToWire(method, await tasks.run(await admissions.admit(method, request, signal), { signal }));
    } finally {
      release();
    }
  });
}
