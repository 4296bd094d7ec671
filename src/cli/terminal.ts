// Control characters, line separators and the marks that reverse the direction of text.
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_FORMS = new Map([
  ['\n', '\\n'],
  ['\r', '\\r'],
  ['\t', '\\t'],
]);

/** The text on one line, with whatever a terminal would act on written as an escape. */
export function safeForTerminal(text: string): string {
  return text.replace(
    UNSAFE,
    (char) => SHORT_FORMS.get(char) ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Writes a message of one or more lines to stderr. */
export function printMessage(message: string): void {
  console.error(`enrich: ${message.split('\n').map(safeForTerminal).join('\n')}`);
}

export function printWarning(message: string): void {
  printMessage(`warning: ${message}`);
}
