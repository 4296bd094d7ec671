import { expect, test, vi } from 'vitest';
import { progressDisplay } from '../../dist/cli/progress.js';
import { safeForTerminal } from '../../dist/cli/terminal.js';

/** What is written for a run that analyses 1,000 words a second for 100 seconds. */
function shown(isTTY) {
  vi.stubEnv('TERM', 'xterm');
  const written = [];
  let second = 0;
  const display = progressDisplay(
    { isTTY, columns: 80, write: (text) => written.push(text) },
    () => second * 1000,
  );
  for (; second <= 100; second++) {
    display.update({
      runId: '',
      phase: 'computing',
      texts: second,
      totalTexts: 100,
      words: second * 1000,
      fraction: second / 100,
    });
  }
  return written;
}

test('a terminal gets a bar with the speed and the time left', () => {
  expect(shown(true)[50]).toBe(`\r${'█'.repeat(12)}${'░'.repeat(12)} 50%, 1,000 words/s, 50.0 s left\x1b[K`);
});

test('a log gets a few plain lines', () => {
  expect(shown(false)).toEqual([
    'Analysing 100 texts\n',
    '25%, 1,000 words/s, 1 min 15 s left\n',
    '50%, 1,000 words/s, 50.0 s left\n',
    '75%, 1,000 words/s, 25.0 s left\n',
  ]);
});

test('text cannot act on a terminal', () => {
  expect(safeForTerminal('é\x1b[2J\n\u009b\u202e')).toBe('é\\u001b[2J\\n\\u009b\\u202e');
});
