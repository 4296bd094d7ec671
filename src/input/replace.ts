const BATCH = 4096;

/**
 * As `text.replace` with a global pattern that matches no empty text. That would first gather all the
 * matches, which for a long cell full of them takes many times the cell's size.
 */
export function replaceEach(text: string, pattern: RegExp, valueOf: (match: string) => string): string {
  let result = '';
  let parts: string[] = [];
  let from = (pattern.lastIndex = 0);
  for (let match; (match = pattern.exec(text)); from = pattern.lastIndex) {
    if (parts.push(text.slice(from, match.index), valueOf(match[0])) < BATCH) continue;
    result += parts.join('');
    parts = [];
  }
  return from === 0 ? text : result + parts.join('') + text.slice(from);
}
