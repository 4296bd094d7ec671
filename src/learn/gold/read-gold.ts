import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { EnrichError } from '../../errors.js';
import { otherLanguagesIn } from '../../nlp/identify/other-languages.js';
import type { Language } from '../../nlp/language.js';
import { parseConllu } from './conllu.js';
import type { GoldText } from './gold-text.js';
import { parseLabelledLines } from './labelled-lines.js';
import { readLines } from './lines.js';
import { parseTaggedText } from './tagged-text.js';

const FORMATS =
  'Give CoNLL-U files, JSON Lines files with entities or a sentiment, or a folder of word|TAG text files.';

/** The first line that is no comment tells the format, whatever the file is called. */
function readFile(path: string, warn?: (message: string) => void): GoldText[] {
  const lines = readLines(path, warn);
  const first = lines.find((line) => line.trim() && !/^#(?!\S*\|\S)/.test(line))?.trim() ?? '';
  if (/^\{(?!\|)/.test(first) || /\.jsonl?(?:\.gz)?$/i.test(path)) return parseLabelledLines(path, lines);
  if (/^\d[\d.-]*\t/.test(first) || /\.conllu(?:\.gz)?$/i.test(path)) return parseConllu(path, lines, warn);
  if (!first || /^\S+\|/.test(first)) return parseTaggedText(path, lines);
  throw new EnrichError('failed', `${path} is in no format of labelled text that enrich knows. ${FORMATS}`);
}

/** The names in a folder, or null for a file. */
function namesIn(path: string): string[] | null {
  try {
    return statSync(path).isDirectory() ? readdirSync(path) : null;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR')
      throw new EnrichError('usage', `${path} does not exist. ${FORMATS}`);
    const remedy = code === 'ELOOP' ? 'Remove the link that leads in a circle.' : 'Check its permissions.';
    throw new EnrichError('failed', `Cannot read ${path} (${code}). ${remedy}`);
  }
}

/** The files under a path, in a fixed order, without hidden files and a corpus's notes. */
export function goldFiles(path: string): string[] {
  const names = namesIn(path)?.filter((name) => !/^(?:\.|(?:readme|licen[cs]e)\b)/i.test(name));
  return names?.sort().flatMap((name) => goldFiles(join(path, name))) ?? [path];
}

export function readGold(paths: readonly string[], warn?: (message: string) => void): GoldText[] {
  return paths.flatMap((path) => {
    const texts = goldFiles(path).flatMap((file) => readFile(file, warn));
    if (texts.length === 0) throw new EnrichError('failed', `${path} holds no labelled text. ${FORMATS}`);
    return texts;
  });
}

/** A few odd texts are usual in a corpus of single sentences, so only most of them being foreign shows a mistake. */
const FOREIGN_PERCENT = 50;
const SAMPLED_TEXTS = 200;

/** The texts with the labels that a language's models can have. It warns if they are in another language. */
export function readGoldIn(
  language: Language,
  paths: readonly string[],
  warn?: (message: string) => void,
): GoldText[] {
  const texts = readGold(paths, warn);
  const sample = texts.filter((_, index) => index % Math.ceil(texts.length / SAMPLED_TEXTS) === 0);
  const others = otherLanguagesIn(
    sample.map(({ text }) => text),
    language.code,
    { toleratedPercent: FOREIGN_PERCENT },
  );
  if (others) warn?.(`${others} Name their language with --language.`);
  if (language.hasFineTags) return texts;
  return texts.map((gold) => ({ ...gold, words: gold.words?.map((word) => ({ ...word, tag: undefined })) }));
}
