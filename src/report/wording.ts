import { quoteText } from '../db/quote.js';

export function formatCount(count: number): string {
  return count.toLocaleString('en');
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** At most `most` characters. Every value from the table passes through here, which bounds the page's size. */
export function clip(text: string, most = 80): string {
  return text.length <= most ? text : `${text.slice(0, most - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Whether the text can stand in a query that is shown and copied. */
export function isQuotable(text: string): boolean {
  return text.length <= 80 && !/\p{Cc}/u.test(text);
}

export function groupName(value: string | null): string {
  return clip(value?.trim() === '' ? '(empty)' : (value ?? '(no value)'));
}

/** A whole percentage, but never 0% for some or 100% for most. */
export function formatShare(part: number, whole: number): string {
  const percent = Math.round((100 * part) / (whole || 1));
  return percent === 0 && part > 0 ? '<1%' : percent === 100 && part < whole ? '>99%' : `${percent}%`;
}

export const quotedList = (texts: readonly string[]): string => `[${texts.map(quoteText).join(', ')}]`;
