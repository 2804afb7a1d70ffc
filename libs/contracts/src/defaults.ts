// The only part of the contracts that method libraries may import: plain constants, with no protobuf behind them.
export * from './generated/defaults';

/** Defaults under the options that were given. An option that is undefined was not given. */
export function withDefaults<Defaults extends object, Options extends object>(
  defaults: Defaults,
  options: Options,
): Defaults & Omit<Options, keyof Defaults> {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return { ...defaults, ...Object.fromEntries(given) } as Defaults & Options;
}
