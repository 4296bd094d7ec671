// What the scripts that print the docs' tables share.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { GoldText } from '../../dist/learn/gold/gold-text.js';

export function printTable(header: readonly string[], rows: readonly (readonly (string | number)[])[]): void {
  const cell = (value: string | number): string => (typeof value === 'number' ? value.toFixed(1) : value);
  const lines = [header, header.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`);
  console.log(`${lines.join('\n')}\n`);
}

/** Another system's answer for each text, from a script in training/ that reads and writes JSON Lines. */
export function askPython<Answer>(
  python: string,
  script: string,
  texts: readonly { text: string }[],
): Answer[] {
  const path = fileURLToPath(new URL(`../../training/${script}`, import.meta.url));
  const input = texts.map(({ text }) => JSON.stringify({ text })).join('\n');
  const lines = execFileSync(python, [path], { input, encoding: 'utf8', maxBuffer: 2 ** 29 }).trimEnd();
  return lines.split('\n').map((line) => JSON.parse(line) as Answer);
}

export const STYLES = Object.entries({
  'as written': (char: string) => char,
  'lower case': (char: string) => char.toLowerCase(),
  capitals: (char: string) => char.toUpperCase(),
});

/** Retypes the texts, but for the few characters whose other case has another length. */
export function retyped(texts: readonly GoldText[], recase: (char: string) => string): GoldText[] {
  const keepingOffsets = (char: string): string =>
    recase(char).length === char.length ? recase(char) : char;
  return texts.map((gold) => ({ ...gold, text: [...gold.text].map(keepingOffsets).join('') }));
}
