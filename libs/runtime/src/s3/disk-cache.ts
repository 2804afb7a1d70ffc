import { mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Release } from '../threads/slots';

/** Files in one process's folder. Past its limit the least recently used go, except those that a task holds. */
export class DiskCache {
  bytes = 0;
  /** Least recently used first. */
  private readonly sizes = new Map<string, number>();
  private readonly holds = new Map<string, number>();

  constructor(
    private readonly folder: string,
    private readonly limit: number,
  ) {
    mkdirSync(folder, { recursive: true });
  }

  pathOf(name: string): string {
    return join(this.folder, name);
  }

  /** Whether the file is here. Asking counts as a use. */
  has(name: string): boolean {
    const size = this.sizes.get(name);
    if (size === undefined) return false;
    this.sizes.delete(name);
    this.sizes.set(name, size);
    return true;
  }

  /** Keeps the file of this name, whether it is here already or yet to come, until it is released. */
  hold(name: string): Release {
    this.holds.set(name, (this.holds.get(name) ?? 0) + 1);
    let isHeld = true;
    return () => {
      if (!isHeld) return;
      isHeld = false;
      const left = (this.holds.get(name) as number) - 1;
      if (left) this.holds.set(name, left);
      else this.holds.delete(name);
      this.trim();
    };
  }

  /** Moves a file in, unless one of this name is here. */
  add(name: string, path: string): void {
    if (this.has(name)) return rmSync(path);
    const { size } = statSync(path);
    renameSync(path, this.pathOf(name));
    this.sizes.set(name, size);
    this.bytes += size;
    this.trim();
  }

  private trim(): void {
    for (const [name, size] of this.sizes) {
      if (this.bytes <= this.limit) return;
      if (this.holds.has(name)) continue;
      rmSync(this.pathOf(name), { force: true });
      this.sizes.delete(name);
      this.bytes -= size;
    }
  }
}
