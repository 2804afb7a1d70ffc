import { realpathSync, statSync } from 'node:fs';

/** Room for a file of each chromosome, in a few panels. */
const MOST_FILES = 128;

/** What this thread has learnt about files, which holds for as long as they stay the same. */
export class FileCache<Value> {
  private readonly values = new Map<string, Value>();

  constructor(private readonly capacity = MOST_FILES) {}

  get(path: string): Value | undefined {
    return this.values.get(keyOf(path));
  }

  set(path: string, value: Value): Value {
    if (this.values.size >= this.capacity) this.values.delete(this.values.keys().next().value as string);
    this.values.set(keyOf(path), value);
    return value;
  }
}

/** A server links the same stored file under a new path for each task. */
function keyOf(path: string): string {
  const { size, mtimeNs, ino } = statSync(path, { bigint: true });
  return `${size} ${mtimeNs} ${ino} ${realpathSync.native(path)}`;
}
