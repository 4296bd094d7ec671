/** What went wrong, for callers that react to it. The command maps each to an exit code. */
export type ErrorCode = 'usage' | 'failed' | 'locked' | 'interrupted';

/** An expected failure. Its message is one or two lines: the cause and what to do. */
export class EnrichError extends Error {
  override readonly name = 'EnrichError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Names for a message, cut short where there are too many to read. */
export function listed(names: readonly string[], most = 30): string {
  const rest = names.length > most ? ` and ${names.length - most} more` : '';
  return names.slice(0, most).join(', ') + rest;
}

/** The start of an unforeseen error's message, without what it quotes, which may be a user's text. */
export function unquotedMessageOf(error: unknown): string {
  return messageOf(error)
    .replace(/(?<![a-z])['"`][^]*/i, '***')
    .slice(0, 200);
}

/** What JSON.parse found wrong, to follow "not valid JSON". Some of its messages quote the input, and give nothing. */
export function jsonFaultOf(error: unknown): string {
  const message = messageOf(error);
  return /^[^"]* at position \d+|^Unexpected end/.test(message) ? `: ${message}` : '';
}
