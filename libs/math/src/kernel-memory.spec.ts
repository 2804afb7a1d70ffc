import { kernelVector, withAsyncKernelScope } from '.';

it('keeps the arrays of an asynchronous scope until it ends, even in failure, and then reuses their memory', async () => {
  let inside = 0;
  const work = withAsyncKernelScope(async () => {
    inside = kernelVector(8).byteOffset;
    await Promise.resolve();
    expect(kernelVector(8).byteOffset).toBeGreaterThan(inside);
    throw new Error('stopped');
  });
  await expect(work).rejects.toThrow('stopped');
  expect(kernelVector(8).byteOffset).toBe(inside);
});
