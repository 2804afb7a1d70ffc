import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';

const BUFFER_BYTES = 1 << 18;

/** A file that is written front to back, but for its first bytes. */
export class Sink {
  /** The address of whatever is appended next. */
  size = 0;
  private readonly file: number;
  private waiting: Buffer[] = [];
  private written = 0;

  constructor(path: string) {
    this.file = openSync(path, 'w');
  }

  append(bytes: Buffer): number {
    this.waiting.push(bytes);
    this.size += bytes.length;
    if (this.size - this.written >= BUFFER_BYTES) this.flush();
    return this.size - bytes.length;
  }

  replaceStart(bytes: Buffer): void {
    this.flush();
    writeSync(this.file, bytes, 0, bytes.length, 0);
  }

  close(): void {
    closeSync(this.file);
  }

  private flush(): void {
    writeFileSync(this.file, Buffer.concat(this.waiting));
    [this.waiting, this.written] = [[], this.size];
  }
}
