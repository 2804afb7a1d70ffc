// The child process, which runs the cases that it is sent, so that a crash or a hang does not end the run.
import { join } from 'node:path';
import { makeCase, runMeasuredCase } from './cases';

export interface Order {
  seed: number;
  targets: string[];
  number: number;
  folder: string;
}

process.on('message', ({ seed, targets, number, folder }: Order) => {
  const outcome = runMeasuredCase(makeCase(seed, targets, number), join(folder, `case-${number}`));
  void outcome.then((result) => process.send?.(result));
});
process.send?.('ready');
