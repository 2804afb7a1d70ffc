import { statSync } from 'node:fs';

/**
 * Tells one executable of Node from another. V8 checks only its own version before it runs saved bytecode, yet that of
 * Node 20.20 goes wrong in 20.19, which has the same V8.
 */
export function nodeBuild(): string {
  const size = statSync(process.execPath, { throwIfNoEntry: false })?.size;
  return [process.version, process.platform, process.arch, size].join(' ');
}
