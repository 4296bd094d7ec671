import { listed } from '../../errors.js';
import { identifyLanguage } from './identifier.js';
import { LANGUAGES } from '../lang/index.js';
import type { MarkupMode } from '../noise/clean-text.js';

const NAMES_SHOWN = 5;

/** Says what share of a sample is not in the language that it is analysed as, if that is more than is tolerated. */
export function otherLanguagesIn(
  sample: readonly string[],
  language: string,
  { markup, toleratedPercent }: { markup?: MarkupMode; toleratedPercent: number },
): string | undefined {
  const counts = new Map<string, number>();
  for (const code of sample.map((text) => identifyLanguage(text, markup)))
    if (code && code !== language) counts.set(code, (counts.get(code) ?? 0) + 1);
  const percent = (100 * [...counts.values()].reduce((sum, count) => sum + count, 0)) / sample.length;
  if (!(percent > toleratedPercent)) return undefined;
  const names = new Intl.DisplayNames('en', { type: 'language' });
  const others = [...counts].sort((a, b) => b[1] - a[1]).map(([code]) => names.of(code) ?? code);
  const { name } = LANGUAGES.get(language)!;
  return `About ${Math.round(percent)}% of the texts do not look like ${name} but like ${listed(others, NAMES_SHOWN)}, and are read as ${name} all the same.`;
}
