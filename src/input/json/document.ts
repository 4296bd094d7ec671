import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { Decoder } from '../decode.js';
import { countLines, excerpt, fileError, LIMITS, printable } from '../source.js';
import { readWholeFile } from '../whole-file.js';

export type JsonPath = readonly PropertyKey[];

export interface JsonDocument {
  readonly value: unknown;
  /** The line of a key or an item; of the nearest one around it if it is missing. */
  lineOf(path: JsonPath): number;
}

const BACKSLASH = 'a backslash starts no valid escape. Write it twice, or write paths with /';
const NUMBER = 'a number is not complete';
/** None quotes the file, which may hold a password. */
const FAULTS: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol:
    'this is no JSON value. Keys and texts need straight double quotes, and a comment starts with //',
  InvalidNumberFormat: NUMBER,
  UnexpectedEndOfNumber: NUMBER,
  PropertyNameExpected: 'a key in double quotes is missing',
  ValueExpected: 'a value is missing',
  ColonExpected: 'a colon is missing',
  CommaExpected: 'a comma is missing before this',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'more follows the end of the value. Check the braces above',
  UnexpectedEndOfComment: 'a comment is never closed',
  UnexpectedEndOfString: 'a text does not close on its line',
  InvalidUnicode: BACKSLASH,
  InvalidEscapeCharacter: BACKSLASH,
  InvalidCharacter: 'a text holds a tab or another control character. Write it as an escape, such as \\t',
};

/** Builds the error for a fault at a place in the text. */
type Fault = (offset: number, message: string) => Error;

function treeOf(text: string, fault: Fault): Node {
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  } catch (error) {
    throw error instanceof RangeError ? tooDeep(0, fault) : error;
  }
  const [first] = errors;
  if (first) {
    const cause = FAULTS[printParseErrorCode(first.error)];
    throw fault(first.offset, `not valid JSON${cause ? `: ${cause}` : ''}.`);
  }
  if (!tree) throw fault(0, 'the file holds no value. Check that it was saved.');
  return tree;
}

function tooDeep(offset: number, fault: Fault): Error {
  return fault(offset, `the JSON is nested deeper than the limit of ${LIMITS.jsonDepth} levels.`);
}

/** The last of two equal keys wins, as in JSON.parse, and `onRepeat` is told. */
function valueOf(node: Node, fault: Fault, onRepeat: (key: Node) => void, depth = 1): unknown {
  const { type, children = [] } = node;
  if (depth > LIMITS.jsonDepth) throw tooDeep(node.offset, fault);
  if (type === 'array') return children.map((item) => valueOf(item, fault, onRepeat, depth + 1));
  if (type !== 'object') return node.value;
  const members = new Map<string, unknown>();
  for (const [key, value] of children.map((property) => property.children!)) {
    if (members.has(key.value)) onRepeat(key);
    members.set(key.value, valueOf(value, fault, onRepeat, depth + 1));
  }
  return Object.fromEntries(members);
}

function offsetOf(node: Node, [step, ...rest]: JsonPath): number {
  if (step === undefined) return node.offset;
  const found = node.children?.findLast((child, at) =>
    node.type === 'array' ? at === step : child.children![0].value === step,
  );
  if (!found) return node.offset;
  return rest.length === 0
    ? found.offset
    : offsetOf(node.type === 'array' ? found : found.children![1], rest);
}

/**
 * Reads a JSON file that a person wrote, so comments and trailing commas are allowed. Errors give the
 * line. `remedy` is for a file over the limit, and `warn` is told of a guessed encoding and of repeated keys.
 */
export function readJsonDocument(
  path: string,
  maxBytes: number,
  remedy: string,
  warn: (message: string) => void,
): JsonDocument {
  const bytes = readWholeFile(path, maxBytes, remedy);
  const text = new Decoder({
    path,
    options: {},
    hasFlags: false,
    warn: (message) => warn(`${printable(path)}: ${message}`),
  }).decode(bytes, true);
  const lineAt = (offset: number): number => 1 + countLines(text.slice(0, offset));
  const fault: Fault = (offset, message) => fileError(path, lineAt(offset), message);
  const tree = treeOf(text, fault);
  const onRepeat = ({ offset, value }: Node): void =>
    warn(fault(offset, `the key ${excerpt(value)} is given twice, and the last one counts.`).message);
  return { value: valueOf(tree, fault, onRepeat), lineOf: (keys) => lineAt(offsetOf(tree, keys)) };
}
