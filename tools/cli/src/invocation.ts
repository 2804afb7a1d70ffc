import type { MethodShape } from '@locusmesh/contracts';
import type { Destinations, Plain } from '@locusmesh/runtime';
import type { CommonOptions } from './common-options';

/** A method's command line, parsed and valid. */
export interface Invocation extends CommonOptions {
  method: MethodShape;
  request: Plain;
  destinations: Destinations;
}
