/** Every way a request can be refused, with its status. Callers may rely on the names. */
export const STATUS_OF = {
  bad_request: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  already_running: 409,
  too_large: 413,
  unsupported_media_type: 415,
  internal: 500,
  busy: 503,
  stopping: 503,
} as const;

interface Extras {
  readonly headers?: Readonly<Record<string, string>>;
  /** More keys for the reply's body. */
  readonly details?: Readonly<Record<string, string>>;
}

/** A refusal. Its message goes to the caller alone and is never logged, since it may quote the request. */
export class HttpError extends Error {
  constructor(
    readonly code: keyof typeof STATUS_OF,
    message: string,
    readonly extras: Extras = {},
  ) {
    super(message);
  }
}

/** A caller's word for a message, of a bounded length. */
export function quoted(word: string): string {
  return JSON.stringify(word.length > 60 ? `${word.slice(0, 60)}...` : word);
}
