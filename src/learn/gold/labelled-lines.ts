import { jsonFaultOf, messageOf } from '../../errors.js';
import type { LabelledSpan } from '../../nlp/analysis.js';
import { unitOffsets } from '../../nlp/code-points.js';
import { type GoldText, type Sentiment, SENTIMENTS } from './gold-text.js';
import { lineError } from './lines.js';

const SHAPE = '{"text": "...", "entities": [{"start": 0, "end": 4, "label": "ORG"}]}';
const SENTIMENT_SHAPE = '{"text": "...", "label": "negative"}';

/** `start` and `end` count UTF-16 units; `start_char` and `end_char`, as enrich writes them, code points. */
function readEntities(text: string, entities: readonly unknown[]): LabelledSpan[] {
  let offsets: number[] | undefined;
  const unit = (codePoint: unknown): number | undefined =>
    typeof codePoint === 'number' ? (offsets ??= unitOffsets(text))[codePoint] : undefined;
  const spans = entities.map((entity, index) => {
    const fields = (entity ?? {}) as Record<string, unknown>;
    const { start = unit(fields.start_char), end = unit(fields.end_char), label } = fields;
    if (typeof entity !== 'object' || Array.isArray(entity))
      throw new Error(`entity ${index + 1} is not an object. Write ${SHAPE}`);
    if (typeof label !== 'string' || !label.trim())
      throw new Error(`entity ${index + 1} needs a "label". Write ${SHAPE}`);
    const isOffset = (value: unknown): value is number =>
      Number.isInteger(value) && Number(value) >= 0 && Number(value) <= text.length;
    if (!isOffset(start) || !isOffset(end) || start >= end) {
      throw new Error(`entity ${index + 1} needs a "start" before its "end", both from 0 to ${text.length}.`);
    }
    return { start, end, label: label.trim().normalize() };
  });
  spans.sort((a, b) => a.start - b.start);
  const clash = spans.find((span, i) => i > 0 && span.start < spans[i - 1].end);
  if (clash) throw new Error(`two entities overlap at offset ${clash.start}. Keep the longer one.`);
  return spans;
}

function readSentiment(label: unknown): Sentiment {
  const sentiment = SENTIMENTS.find(
    (name) => typeof label === 'string' && name === label.trim().toLowerCase(),
  );
  if (sentiment) return sentiment;
  throw new Error(`"label" must be a sentiment: ${SENTIMENTS.join(', ')}. For entities, write ${SHAPE}`);
}

function readRecord(line: string): GoldText {
  let record: { text?: unknown; entities?: unknown; label?: unknown } | null;
  try {
    record = JSON.parse(line) as typeof record;
  } catch (error) {
    throw new Error(`not JSON${jsonFaultOf(error)}. Write one object a line: ${SHAPE}`);
  }
  if (typeof record?.text === 'string' && record.entities === undefined && record.label !== undefined)
    return { text: record.text, sentiment: readSentiment(record.label) };
  if (typeof record?.text !== 'string' || !Array.isArray(record.entities)) {
    throw new Error(
      `"text" or "entities" is missing. Write one object a line: ${SHAPE} or ${SENTIMENT_SHAPE}`,
    );
  }
  return { text: record.text, entities: readEntities(record.text, record.entities) };
}

export function parseLabelledLines(path: string, lines: readonly string[]): GoldText[] {
  return lines.flatMap((line, index) => {
    try {
      return line.trim() ? [readRecord(line)] : [];
    } catch (error) {
      throw lineError(path, index, messageOf(error));
    }
  });
}
