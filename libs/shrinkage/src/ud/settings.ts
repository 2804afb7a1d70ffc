import { type UdOptionsDefaults, udOptionsDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput } from '@locusmesh/errors';

export interface UdOptions extends Partial<UdOptionsDefaults> {
  /** Default: `ted`, or `fa` where each row has its own V. */
  rank1Update?: 'ted' | 'fa' | 'none';
  /** Default: `ted`, or `ed` where each row has its own V. */
  unconstrainedUpdate?: 'ted' | 'ed' | 'fa' | 'none';
}

export type UdSettings = Required<UdOptions>;

/** The flag, if any, that asks for something which exists only for one V. */
function needOfCommonV({ rank1Update, unconstrainedUpdate, residUpdate, lambda }: UdSettings): string | undefined {
  if (unconstrainedUpdate === 'ted' || unconstrainedUpdate === 'fa')
    return `--unconstrained-update ${unconstrainedUpdate}`;
  if (rank1Update === 'ted') return '--rank1-update ted';
  if (residUpdate === 'em') return '--resid-update em';
  return lambda ? 'A penalty (--lambda)' : undefined;
}

export function settingsOf(options: UdOptions, isCommon: boolean): UdSettings {
  const settings: UdSettings = {
    ...withDefaults(udOptionsDefaults, options),
    rank1Update: options.rank1Update ?? (isCommon ? 'ted' : 'fa'),
    unconstrainedUpdate: options.unconstrainedUpdate ?? (isCommon ? 'ted' : 'ed'),
  };
  const { lambda, penaltyType, unconstrainedUpdate: update } = settings;
  if (!(lambda >= 0 && lambda < Infinity)) throw badInput('BAD_OPTION', `--lambda must be at least 0, not ${lambda}.`);
  const need = !isCommon && needOfCommonV(settings);
  if (need) {
    const cause = 'these rows differ in their V, standard errors or missing values';
    throw badInput('NEEDS_COMMON_V', `${need} needs the same V for every row, but ${cause}.`);
  }
  if (lambda && (update === 'fa' || update === 'none')) {
    throw badInput(
      'CONFLICTING_OPTIONS',
      `A penalty (--lambda) needs --unconstrained-update ted or ed, not ${update}.`,
    );
  }
  if (lambda && update === 'ed' && penaltyType === 'nu') {
    throw badInput('CONFLICTING_OPTIONS', '--penalty-type nu needs --unconstrained-update ted; ed takes only iw.');
  }
  return settings;
}
