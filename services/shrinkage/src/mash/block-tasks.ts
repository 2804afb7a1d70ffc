import { appendFileSync, closeSync, openSync, readSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import type { MashBlockRequest, MashBlockResponse } from '@locusmesh/contracts';
import type { Context, TaskHandle } from '@locusmesh/runtime';
import { scoreBlock } from './mash-block';

const COPY_BYTES = 1 << 20;
/** This many keep the other threads busy until the tables have been cut. */
const MOST_EARLY_BLOCKS = 128;

type BlockTask = TaskHandle<'shrink mash-block'>;

function appendFile(from: string, to: string, buffer: Buffer): void {
  const source = openSync(from, 'r');
  try {
    for (let size = readSync(source, buffer); size > 0; size = readSync(source, buffer)) {
      appendFileSync(to, buffer.subarray(0, size));
    }
  } finally {
    closeSync(source);
  }
}

/** Runs the blocks of rows as tasks, and joins their tables. Reading and joining overlap with the tasks. */
export class BlockTasks {
  private readonly started: Promise<BlockTask>[] = [];
  private readonly buffer = Buffer.allocUnsafe(COPY_BYTES);

  constructor(
    private readonly requestOf: (index: number) => MashBlockRequest,
    private readonly context: Context,
  ) {}

  /** Starts the blocks before this one, which is not the only one then, if there is a thread to spare for them. */
  startBefore(index: number): void {
    while (this.context.threads > 1 && this.started.length < Math.min(index, MOST_EARLY_BLOCKS)) {
      const task = this.context.run('shrink mash-block', this.requestOf(this.started.length));
      // `finish` reports the failure, unless the tables turn out to be at fault first.
      task.catch(() => undefined);
      this.started.push(task);
    }
  }

  async finish(count: number): Promise<MashBlockResponse[]> {
    const { context } = this;
    const blocks = Array.from({ length: count }, (_, index) => this.requestOf(index));
    if (count === 1) return [scoreBlock(blocks[0], context)];
    let lastJoined: Promise<unknown> = Promise.resolve();
    return context.map('Computing posteriors', blocks, (block, index) => {
      const running = this.started.at(index) ?? context.run('shrink mash-block', block);
      const joined = Promise.all([running, lastJoined]).then(([task]) => this.join(task, block));
      lastJoined = joined;
      return joined;
    });
  }

  private async join(task: BlockTask, block: MashBlockRequest): Promise<MashBlockResponse> {
    const { context } = this;
    if (block.hasHeader) for (const warning of task.outputs.warnings) context.warn(warning);
    for (const { name } of task.outputs.files.filter((file) => file.name.endsWith('.tsv'))) {
      appendFile(await task.file(name), context.output(name), this.buffer);
    }
    rmSync(dirname(block.bhat), { recursive: true });
    return task.response;
  }
}
