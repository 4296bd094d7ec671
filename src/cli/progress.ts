import type { Progress } from '../job/options.js';
import { formatCount, formatDuration, plural } from './numbers.js';

export interface ProgressDisplay {
  update(progress: Progress): void;
  /** Makes room for a message. */
  clear(): void;
}

type Stream = Pick<NodeJS.WriteStream, 'write' | 'isTTY' | 'columns'>;

const BAR_WIDTH = 24;
const REDRAW_MS = 100;
const LOG_STEPS = 4;
const LOG_PAUSE_MS = 5000;

function pace({ fraction, words }: Progress, elapsedMs: number): string {
  const percent = `${Math.floor(fraction * 100)}%`;
  if (fraction === 0) return percent;
  const seconds = elapsedMs / 1000;
  return `${percent}, ${formatCount(words / seconds)} words/s, ${formatDuration((seconds * (1 - fraction)) / fraction)} left`;
}

/** A bar that is redrawn in place on a terminal, and at most four plain lines anywhere else. */
export function progressDisplay(
  stream: Stream,
  now: () => number = () => performance.now(),
): ProgressDisplay {
  const onTerminal = stream.isTTY && process.env.TERM !== 'dumb';
  let startedMs: number | undefined;
  let shownMs = -Infinity;
  let shownStep = 0;

  function draw(line: string): void {
    stream.write(`\r${line.slice(0, (stream.columns || 80) - 1)}\x1b[K`);
  }

  function updateBar(progress: Progress): void {
    if (progress.phase !== 'computing')
      return draw(progress.phase === 'reading' ? 'Reading the source' : 'Publishing');
    if (now() - shownMs < REDRAW_MS) return;
    shownMs = now();
    const filled = Math.round(progress.fraction * BAR_WIDTH);
    draw(`${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ${pace(progress, shownMs - startedMs!)}`);
  }

  function updateLog(progress: Progress): void {
    if (progress.phase !== 'computing' || progress.totalTexts === 0) return;
    const step = Math.floor(progress.fraction * LOG_STEPS);
    if (progress.texts === 0) stream.write(`Analysing ${plural(progress.totalTexts, 'text')}\n`);
    else if (step <= shownStep || step === LOG_STEPS || now() - shownMs < LOG_PAUSE_MS) return;
    else stream.write(`${pace(progress, now() - startedMs!)}\n`);
    shownMs = now();
    shownStep = step;
  }

  return {
    update(progress): void {
      if (progress.phase === 'computing') startedMs ??= now();
      (onTerminal ? updateBar : updateLog)(progress);
    },
    clear(): void {
      if (onTerminal) draw('');
    },
  };
}
