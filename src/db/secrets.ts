/** What a message shows in place of a secret or a value. */
export const HIDDEN = '***';
const LITERAL = /'(?:[^']|'')*(?:'|$)|\$(\w*)\$[^]*?(?:\$\1\$|$)/g;
const COMMENT = /--.*|\/\*[^]*?\*\//g;
/** In E'...', a backslash escapes a quote. */
const ESCAPED_LITERAL = /(?<=\b[eE])'(?:[^'\\]|''|\\[^]?)*(?:'|$)/;
const QUOTED_NAME = /"(?:[^"]|"")*"/;
/** Names are matched too, so that an apostrophe in one does not start a literal. */
const TOKEN = new RegExp(
  [ESCAPED_LITERAL, LITERAL, COMMENT, QUOTED_NAME].map(({ source }) => source).join('|'),
  'g',
);

/** In each, the first group stays and the second is the secret. */
const SECRET_VALUES = [
  /(\b[a-z][a-z0-9+]{0,20}:\/\/[^\s:/@]*:)([^\s]+)(?=@)/gi,
  /((?:password|passwd|pwd|secret|token|key|signature|sig|credential)\s*=\s*)('+(?:[^'\\]|\\.)*'+|[^\s;&'"]+)/gi,
];

/** Whether something given as a name or a path is a URL or a connection string, which no message may quote. */
export function isConnectionString(name: string): boolean {
  return /:\/\/|^(md|motherduck|postgres|mysql):|(^|[\s;])(dbname|password|pwd)\s*=/i.test(name);
}

/** The contents of the string literals in some SQL. */
export function literalsOf(sql: string): string[] {
  return (sql.match(TOKEN) ?? [])
    .filter((token) => /^['$]/.test(token))
    .map((token) => token.replace(/^'|'$|^\$\w*\$|\$\w*\$$/g, '').replaceAll("''", "'"));
}

export function withoutComments(sql: string): string {
  return sql.replace(TOKEN, (token) => (/^(--|\/\*)/.test(token) ? ' ' : token));
}

/** SQL that is safe to record: any literal or comment may hold a password, so none is kept. */
export function withoutLiterals(sql: string): string {
  const bare = sql.replace(TOKEN, (token) =>
    /^['$]/.test(token) ? `'${HIDDEN}'` : token.startsWith('"') ? token : '',
  );
  return redactor([])(bare).replace(/\s+/g, ' ').trim();
}

function secretsIn(sql: string): string[] {
  const inConnections = literalsOf(sql).flatMap((literal) =>
    SECRET_VALUES.flatMap((pattern) =>
      [...literal.matchAll(pattern)].map((match) => match[2].replace(/^'+|'+$/g, '')),
    ),
  );
  const named = /(?:password|secret|token|key|key_id|connection_string)\s*(?::?=|to\s)?\s*('(?:[^']|'')+')/gi;
  return [...inConnections, ...[...sql.matchAll(named)].flatMap((match) => literalsOf(match[1]))];
}

/**
 * A function that hides secrets in a message: whatever looks like one, and those that the
 * statements given hold, wherever they turn up.
 */
export function redactor(statements: readonly string[]): (message: string) => string {
  // A secret of a letter or two cannot be told from the words around it, and masking it would show what it is.
  const secrets = statements.flatMap(secretsIn).filter((secret) => secret.length > 2);
  secrets.sort((a, b) => b.length - a.length);
  return (message) => {
    const known = secrets.reduce((text, secret) => text.replaceAll(secret, HIDDEN), message);
    return SECRET_VALUES.reduce((text, pattern) => text.replace(pattern, `$1${HIDDEN}`), known);
  };
}
