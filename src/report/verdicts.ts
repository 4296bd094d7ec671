// Which of a table's adjectives praise and which criticise. The texts alone cannot tell: in a table of
// complaints, "front" keeps the same company as "faulty".
import { selectRows } from '../db/query.js';
import { otherLanguagesIn } from '../nlp/identify/other-languages.js';
import { DEFAULT_LANGUAGE } from '../nlp/lang/index.js';
import { createPipeline } from '../pipeline/create.js';
import type { Corpus } from './corpus.js';
import type { Tone } from './model.js';
import { NEGATIVE } from './sentiment.js';
import { isQuotable } from './wording.js';

const [CANDIDATES, MOST_VERDICTS] = [1000, 80];
const LEAST_SCORE = 0.6;

/**
 * "Thin" and "small" criticise only in some tables. Where few texts are negative and an adjective has enough
 * uses, its lift decides: how much more often than all texts its own are negative.
 */
const [MOST_NEGATIVE, LEAST_USES] = [0.5, 20];
const [LIFT_TO_STAY, LIFT_TO_JOIN] = [1.25, 1.7];

/** These tell how someone stands, and not what a thing is like. */
const NO_VERDICT = /^(?:not )?(?:un)?(?:able|aware|sure|prior|due|happy|glad|sad|disappointed)$/;

const [SAMPLED_TEXTS, FOREIGN_PERCENT] = [300, 10];

async function isEnglish({ connection, table, text }: Corpus): Promise<boolean> {
  const rows = await selectRows<{ start: string }>(
    connection,
    `SELECT left(${text.sql}, 500) AS start FROM ${table} WHERE len(descriptions) > 0 AND start IS NOT NULL
     ORDER BY hash(start) LIMIT ${SAMPLED_TEXTS}`,
  );
  const sample = rows.map(({ start }) => start);
  return !otherLanguagesIn(sample, DEFAULT_LANGUAGE, { toleratedPercent: FOREIGN_PERCENT });
}

/** The commonest adjectives, as `soft` or `not soft`, that the shipped sentiment model takes for each side. */
export async function readVerdicts(corpus: Corpus): Promise<Record<Tone, string[]>> {
  const { connection, table, enriched } = corpus;
  // That model reads only English, and a text in another language has no sentiment.
  const isJudged = enriched.has('sentiment') ? 'sentiment IS NOT NULL' : await isEnglish(corpus);
  const isNegative = `(${enriched.has('sentiment') ? NEGATIVE : 'false'})::INTEGER`;
  const rows = await selectRows<{ verdict: string; lift: number | null }>(
    connection,
    `SELECT _enrich_verdict(said) AS verdict,
       if(count(*) >= ${LEAST_USES}, avg(negative), NULL) /
         (SELECT avg(${isNegative}) AS share FROM ${table} HAVING share > 0 AND share < ${MOST_NEGATIVE}) AS lift
     FROM (SELECT unnest(descriptions) AS said, ${isNegative} AS negative FROM ${table} WHERE ${isJudged})
     WHERE verdict IS NOT NULL GROUP BY verdict ORDER BY count(*) DESC, verdict LIMIT ${CANDIDATES}`,
  );
  const pipeline = createPipeline({ columns: ['sentiment'] });
  const scoreOf = (verdict: string): number => pipeline.analyze(`It is ${verdict}.`).sentiment;
  const verdicts: Record<Tone, string[]> = { negative: [], positive: [] };
  for (const { verdict, lift } of rows.filter(
    (row) => isQuotable(row.verdict) && !NO_VERDICT.test(row.verdict),
  )) {
    const score = scoreOf(verdict);
    if (score >= LEAST_SCORE) verdicts.positive.push(verdict);
    else if (
      score <= -LEAST_SCORE ? (lift ?? Infinity) > LIFT_TO_STAY : score < 0 && (lift ?? 0) > LIFT_TO_JOIN
    )
      verdicts.negative.push(verdict);
  }
  return {
    negative: verdicts.negative.slice(0, MOST_VERDICTS),
    positive: verdicts.positive.slice(0, MOST_VERDICTS),
  };
}
