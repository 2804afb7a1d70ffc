import { type ChildProcess, spawn } from 'node:child_process';
import { setTimeout as pause } from 'node:timers/promises';
import { CLI, type Finished } from './command';

const PATIENCE_MS = 90_000;

/** Resolves to the first truthy answer. */
export async function until<Answer>(
  what: string,
  ask: () => Answer | Promise<Answer>,
  everyMs = 40,
): Promise<NonNullable<Answer>> {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await pause(everyMs)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

const running = new Set<Started>();

/** A process in the background, and all that it has written. */
export class Started implements Finished {
  stdout = '';
  stderr = '';
  status: number | null = null;
  readonly ended: Promise<Finished>;
  readonly child: ChildProcess;
  private readonly lookers = new Set<() => void>();

  constructor([program, ...args]: string[], options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}) {
    this.child = spawn(program, args, {
      cwd: options.cwd,
      env: { ...process.env, ...options.env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const tell = (): void => this.lookers.forEach((look) => look());
    for (const stream of ['stdout', 'stderr'] as const) {
      this.child[stream]?.on('data', (data) => {
        this[stream] += String(data);
        tell();
      });
    }
    running.add(this);
    this.ended = new Promise((resolve) =>
      this.child.on('close', (status) => {
        running.delete(this);
        tell();
        resolve({ status: (this.status = status), stdout: this.stdout, stderr: this.stderr });
      }),
    );
  }

  /** Waits for output that matches, and fails if the process ends first. */
  says(pattern: RegExp): Promise<RegExpExecArray> {
    return new Promise((resolve, reject) => {
      const giveUp = (cause: string): void => {
        stopLooking();
        reject(new Error(`${cause} without saying ${pattern}: ${this.stderr}`));
      };
      const look = (): void => {
        const match = pattern.exec(this.stdout) ?? pattern.exec(this.stderr);
        if (!match) return void (running.has(this) || giveUp('It ended'));
        stopLooking();
        resolve(match);
      };
      const timer = setTimeout(() => giveUp('It ran out of time'), PATIENCE_MS);
      const stopLooking = (): void => {
        clearTimeout(timer);
        this.lookers.delete(look);
      };
      this.lookers.add(look);
      look();
    });
  }

  stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<Finished> {
    this.child.kill(signal);
    return this.ended;
  }
}

/** Starts the built command in the background. */
export function startLocusmesh(folder: string, args: string, env?: NodeJS.ProcessEnv): Started {
  return new Started([process.execPath, CLI, ...args.trim().split(/\s+/)], { cwd: folder, env });
}

/** Ends every process that this test file has started. */
export function stopAll(): Promise<void> {
  return stopAllBut();
}

export async function stopAllBut(...spared: (Started | undefined)[]): Promise<void> {
  await Promise.all([...running].filter((started) => !spared.includes(started)).map((started) => started.stop()));
}
