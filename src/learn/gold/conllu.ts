import type { Span } from '../../nlp/analysis.js';
import { ROOT } from '../../nlp/parse/tree.js';
import { POS } from '../../nlp/universal-tags.js';
import { adjectivesFollow, chunksOfTree, type ParsedWord } from './dependency-chunks.js';
import type { GoldText, GoldWord } from './gold-text.js';
import { lineError } from './lines.js';

const [ID, FORM, LEMMA, UPOS, XPOS, HEAD, RELATION, MISC] = [0, 1, 2, 3, 4, 6, 7, 9];
const PARAGRAPH_MARK = /^# new(?:par|doc)/;

interface Sentence {
  startsParagraph: boolean;
  text?: string;
  /** Words, and the ranges that join them into written tokens. */
  rows: string[][];
}

function readRow(path: string, line: string, index: number): string[] {
  const row = line.split('\t');
  if (row.length < 10 || !/^\d+(?:[-.]\d+)?$/.test(row[ID])) {
    throw lineError(
      path,
      index,
      'a CoNLL-U word has 10 tab-separated fields and starts with its number. Mend the line.',
    );
  }
  if (row[UPOS] !== '_' && !Object.hasOwn(POS, row[UPOS])) {
    throw lineError(
      path,
      index,
      `${JSON.stringify(row[UPOS])} is not a Universal tag. Put other tags in the fifth field.`,
    );
  }
  return row;
}

function* readSentences(path: string, lines: readonly string[]): Generator<Sentence> {
  const unmarked = !lines.some((line) => PARAGRAPH_MARK.test(line));
  let sentence: Sentence = { startsParagraph: true, rows: [] };
  for (const [index, line] of [...lines, ''].entries()) {
    if (PARAGRAPH_MARK.test(line)) sentence.startsParagraph = true;
    else if (line.startsWith('# text = ')) sentence.text = line.slice(9);
    else if (line.startsWith('#')) continue;
    else if (line.trim()) sentence.rows.push(readRow(path, line, index));
    else if (sentence.rows.length > 0) {
      yield sentence;
      sentence = { startsParagraph: unmarked, rows: [] };
    }
  }
}

/** The text of a sentence that has no `# text` line. */
function spelledOut(rows: readonly string[][]): string {
  let text = '';
  let joinedUpTo = 0;
  for (const row of rows) {
    const [first, last] = row[ID].split('-').map(Number);
    if (first <= joinedUpTo || row[ID].includes('.')) continue;
    joinedUpTo = last ?? first;
    text += row[FORM] + (row[MISC].includes('SpaceAfter=No') ? '' : ' ');
  }
  return text.trimEnd();
}

const hasHead = (row: readonly string[], words: number): boolean =>
  /^\d+$/.test(row[HEAD]) && Number(row[HEAD]) <= words && Number(row[HEAD]) !== Number(row[ID]);

/** A contraction that its words do not spell, such as `zum`, becomes one word with the labels of the first. */
function writtenWords(rows: readonly string[][]): string[][] {
  const words = rows.filter((row) => /^\d+$/.test(row[ID])).map((row) => [...row]);
  const partOf = new Map<string, string>();
  for (const row of rows.filter((range) => range[ID].includes('-'))) {
    const [first, last] = row[ID].split('-').map(Number);
    const parts = words.slice(first - 1, last);
    if (parts.length === 0 || parts.map((part) => part[FORM]).join('') === row[FORM]) continue;
    parts[0][FORM] = row[FORM];
    for (const part of parts.slice(1)) partOf.set(part[ID], parts[0][ID]);
  }
  if (partOf.size === 0) return words;
  const kept = words.filter((word) => !partOf.has(word[ID]));
  const numbers = new Map(kept.map((word, index) => [word[ID], String(index + 1)]));
  return kept.map((word, index) => {
    const head = partOf.get(word[HEAD]) ?? word[HEAD];
    return word.with(ID, String(index + 1)).with(HEAD, head === word[ID] ? '0' : (numbers.get(head) ?? head));
  });
}

const treeOf = (rows: readonly string[][]): ParsedWord[] =>
  rows.map((row) => ({
    pos: row[UPOS],
    tag: row[XPOS],
    head: Number(row[HEAD]) - 1,
    relation: row[RELATION],
  }));

/** A word that is not next in the text gets an empty span there. */
function locateWords(text: string, rows: readonly string[][], base: number, firstWord: number): GoldWord[] {
  const given = (field: string): string | undefined => (field === '_' ? undefined : field);
  let at = 0;
  return rows.map((row) => {
    const found = text.indexOf(row[FORM], at);
    const start = found >= 0 && !text.slice(at, found).trim() ? found : at;
    if (start === found) at = start + row[FORM].length;
    const lemma = row[FORM] === '_' ? row[LEMMA] : given(row[LEMMA]);
    const [pos, tag, relation] = [UPOS, XPOS, RELATION].map((field) => given(row[field]));
    const head = !hasHead(row, rows.length)
      ? undefined
      : Number(row[HEAD])
        ? firstWord + Number(row[HEAD]) - 1
        : ROOT;
    return { start: base + start, end: base + at, lemma, pos, tag, head, relation };
  });
}

/** One text a paragraph, or a sentence where the file marks no paragraphs. */
export function parseConllu(
  path: string,
  lines: readonly string[],
  warn?: (message: string) => void,
): GoldText[] {
  let strayHeads = 0;
  const paragraphs: { text: string; words: GoldWord[]; sentenceStarts: number[]; chunks?: Span[] }[] = [];
  const sentences = Array.from(readSentences(path, lines), (sentence) => {
    const rows = writtenWords(sentence.rows);
    return { sentence, rows, tree: treeOf(rows) };
  });
  const takesLaterAdjectives = adjectivesFollow(sentences.map(({ tree }) => tree));
  for (const { sentence, rows, tree } of sentences) {
    if (sentence.startsParagraph) paragraphs.push({ text: '', words: [], sentenceStarts: [], chunks: [] });
    const paragraph = paragraphs[paragraphs.length - 1];
    if (paragraph.text) paragraph.text += ' ';
    const text = sentence.text ?? spelledOut(sentence.rows);
    strayHeads += rows.filter((row) => row[HEAD] !== '_' && !hasHead(row, rows.length)).length;
    const words = locateWords(text, rows, paragraph.text.length, paragraph.words.length);
    paragraph.sentenceStarts.push(words[0]?.start ?? paragraph.text.length);
    paragraph.text += text;
    for (const word of words) paragraph.words.push(word);
    if (!tree.every(({ head, pos }) => head < rows.length && pos !== '_')) paragraph.chunks = undefined;
    for (const [first, last] of paragraph.chunks ? chunksOfTree(tree, takesLaterAdjectives) : []) {
      paragraph.chunks?.push({ start: words[first].start, end: words[last].end });
    }
  }
  if (strayHeads > 0)
    warn?.(
      `In ${path}, the head of ${strayHeads} of the words is no other word of their sentence, and is left out. Mend the seventh field.`,
    );
  return paragraphs;
}
