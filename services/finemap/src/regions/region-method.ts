import type { RegionFit } from '@locusmesh/contracts';
import type { LdOperator } from '@locusmesh/finemap/core';
import type { Locus, OutputPath } from '../locus';

/** The variants of a region that vary in the panel. */
export interface RegionData {
  locus: Locus;
  z: Float64Array;
  n?: number;
  ld: LdOperator;
  /** The people in the panel. */
  samples: number;
  output: OutputPath;
}

/** What a method makes of them. Members index those variants. */
export interface RegionResult extends Pick<RegionFit, 'sets' | 'warnings'> {
  status: 'ok' | 'not_converged' | 'single_effect';
  pip: Float64Array;
  /** The method's own response, for the region's summary file. */
  summary: { message: string; response: object };
}
