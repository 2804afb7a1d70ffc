import { readMatrix } from '@locusmesh/formats';
import type { Handler } from '@locusmesh/runtime';
import { flash, flashBackfit } from '@locusmesh/shrinkage/flash';
import { readFlashOptions, readStart } from './inputs';
import { reportFit } from './outputs';

export const handler: Handler<'shrink flash'> = {
  async run({ options, fInit, ...stages }, context) {
    const data = await readMatrix(options.data);
    const fit = flash({
      ...(await readFlashOptions(options, data, context)),
      ...stages,
      fInit: fInit === undefined ? undefined : await readStart(fInit, data),
    });
    return { fit: await reportFit(fit, data, options.plots, context) };
  },
};

export const backfitHandler: Handler<'shrink flash-backfit'> = {
  async run({ options, fInit, kset, maxiter }, context) {
    const data = await readMatrix(options.data);
    const fit = flashBackfit({
      ...(await readFlashOptions(options, data, context)),
      fInit: await readStart(fInit, data),
      kset,
      maxiter,
    });
    return { fit: await reportFit(fit, data, options.plots, context) };
  },
};
