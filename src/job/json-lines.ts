/** A line of input, or why it could not be read. */
export type Line = string | { readonly error: string };

const NEWLINE = 0x0a;
const MOST_LINE_BYTES = 256 << 20;
const decoder = new TextDecoder('utf-8', { fatal: true });

/** Drops a byte order mark, too. */
function decode(bytes: Uint8Array): Line {
  try {
    return decoder.decode(bytes);
  } catch {
    return { error: 'the line is not valid UTF-8' };
  }
}

function decodeAll(bytes: Buffer): Line[] {
  const text = decode(bytes);
  if (typeof text === 'string') return text.split('\n');
  return bytes
    .toString('latin1')
    .split('\n')
    .map((line) => decode(Buffer.from(line, 'latin1')));
}

/** The complete lines of each chunk, as soon as it arrives. A line over the limit is not held in memory. */
export async function* readLines(
  input: AsyncIterable<Buffer>,
  mostBytes = MOST_LINE_BYTES,
): AsyncGenerator<Line[]> {
  let parts: Buffer[] = [];
  let length = 0;

  function extend(part: Buffer): void {
    length += part.length;
    if (length > mostBytes) parts = [];
    else parts.push(part);
  }

  function finish(): Line {
    const line =
      length > mostBytes
        ? { error: `the line is longer than ${mostBytes} bytes` }
        : decode(Buffer.concat(parts));
    [parts, length] = [[], 0];
    return line;
  }

  for await (const chunk of input) {
    const [first, last] = [chunk.indexOf(NEWLINE), chunk.lastIndexOf(NEWLINE)];
    if (first >= 0) {
      extend(chunk.subarray(0, first));
      yield [finish(), ...(last > first ? decodeAll(chunk.subarray(first + 1, last)) : [])];
    }
    extend(chunk.subarray(last + 1));
  }
  if (length > 0) yield [finish()];
}

function endOfString(json: string, start: number): number {
  let at = start + 1;
  while (json[at] !== '"') at += json[at] === '\\' ? 2 : 1;
  return at;
}

/**
 * The members of a valid JSON object as they are written, without the braces and without those
 * named. Parsing and printing them again would round big integers.
 */
export function membersWithout(object: string, names: readonly string[]): string {
  const inside = object.slice(1, -1);
  if (names.length === 0) return inside.trim();
  const kept: string[] = [];
  for (let at = 0, start = 0, depth = 0; at <= inside.length; at++) {
    const char = inside[at] ?? ',';
    if (char === '"') at = endOfString(inside, at);
    else if (char === '{' || char === '[') depth++;
    else if (char === '}' || char === ']') depth--;
    else if (char === ',' && depth === 0) {
      const member = inside.slice(start, at).trim();
      if (!names.includes(JSON.parse(member.slice(0, endOfString(member, 0) + 1)) as string))
        kept.push(member);
      start = at + 1;
    }
  }
  return kept.join(',');
}
