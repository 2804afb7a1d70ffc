import type { Outputs, Progress, TaskEvent } from '@locusmesh/runtime';

const BAR_WIDTH = 24;
/** Work that is over sooner needs no line in a log. */
const QUIET_MS = 1000;
const LINE_INTERVAL_MS = 10_000;

/** Text from users' files must not drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
}

function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

type Screen = Pick<NodeJS.WriteStream, 'isTTY' | 'columns'> & { write(text: string): unknown };

/** Shows a task's events: a bar with the time left on a terminal, and plain lines in a log. */
export class Terminal {
  private readonly shown = new Set<string>();
  private readonly started: number;
  private stage = { name: '', since: 0, doneAtStart: 0, lastLine: -Infinity };
  private hasBar = false;

  constructor(
    private readonly screen: Screen,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.started = now();
  }

  show(event: TaskEvent): void {
    if (event.kind === 'progress') return this.showProgress(event.progress);
    const line = event.kind === 'warning' ? `warning: ${event.text}` : event.text;
    if (this.shown.has(line)) return;
    this.shown.add(line);
    this.clearProgress();
    this.screen.write(`${printable(line)}\n`);
  }

  /** A stored result has said nothing yet, and its warnings hold as they did the first time. */
  finish({ warnings, notes, headlines }: Outputs): void {
    for (const text of notes) this.show({ kind: 'note', text });
    for (const text of warnings) this.show({ kind: 'warning', text });
    for (const text of headlines) console.log(printable(text));
  }

  clearProgress(): void {
    if (this.hasBar) this.screen.write('\r\x1b[K');
    this.hasBar = false;
  }

  private showProgress({ stage, done, total }: Progress): void {
    const time = this.now();
    if (stage !== this.stage.name) this.stage = { name: stage, since: time, doneAtStart: done, lastLine: -Infinity };
    const share = total ? Math.min(1, done / total) : 0;
    const perMillisecond = (done - this.stage.doneAtStart) / (time - this.stage.since);
    const left =
      done < total && perMillisecond > 0 ? `, ${formatDuration((total - done) / perMillisecond / 1000)} left` : '';
    const status = total ? ` ${Math.floor(100 * share)}%${left}` : done ? ` ${done}` : '';
    if (this.screen.isTTY) {
      const bar = total ? ` ${'█'.repeat(Math.round(BAR_WIDTH * share)).padEnd(BAR_WIDTH, '░')}` : '';
      this.screen.write(`\r${printable(stage + bar + status).slice(0, (this.screen.columns || 80) - 1)}\x1b[K`);
      this.hasBar = true;
    } else if (time - this.started >= QUIET_MS && time - this.stage.lastLine >= LINE_INTERVAL_MS) {
      this.stage.lastLine = time;
      this.screen.write(`${printable(stage + status)}\n`);
    }
  }
}
