-- The most used nouns of an enriched table, in plain SQL.
SELECT noun, count(*) AS occurrences
FROM (SELECT unnest(nouns) AS noun FROM ted_text_nlp)
GROUP BY noun
ORDER BY occurrences DESC, noun
LIMIT 20;
