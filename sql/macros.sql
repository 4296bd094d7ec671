-- Table macros over any table that enrich made. `enrich sql` loads them by itself; in the DuckDB shell, use
-- `.read sql/macros.sql`. They are temporary, so they load into a read-only database and are never stored.
--
-- `source` is the name of a table, view or CTE, as a string. Columns are passed bare, and may be expressions.
-- `n := NULL` lifts a limit. Ties are broken by the term, so a result is the same on every run.

-- Internal: one string or a list of strings, as a list.
CREATE OR REPLACE TEMP MACRO _enrich_list(value) AS
  CASE WHEN typeof(value) LIKE '%]' THEN TRY_CAST(value AS VARCHAR[]) ELSE [value::VARCHAR] END;

-- The most frequent items of a list column: how often each occurs, and in how many rows.
--   FROM top_terms('ted_text_nlp', nouns);
CREATE OR REPLACE TEMP MACRO top_terms(source, list_column, n := 20) AS TABLE
  SELECT term, count(*) FILTER (NOT is_once_a_row) AS occurrences, count(*) FILTER (is_once_a_row) AS documents
  FROM (
    SELECT unnest(list_column) AS term, false AS is_once_a_row FROM query_table(source)
    UNION ALL
    SELECT unnest(list_distinct(list_column)), true FROM query_table(source)
  )
  WHERE term IS NOT NULL
  GROUP BY term
  ORDER BY occurrences DESC, term ASC
  LIMIT n;

-- The most frequent noun chunks that are not a bare pronoun. Spellings that differ in letter case count as one,
-- shown in the most used spelling.
--   FROM top_noun_chunks('ted_text_nlp');
CREATE OR REPLACE TEMP MACRO top_noun_chunks(source, n := 20) AS TABLE
  WITH _enrich_chunks AS (
    SELECT *
    FROM (SELECT row_id, unnest(noun_chunks) AS chunk
          FROM (SELECT row_number() OVER () AS row_id, noun_chunks FROM query_table(source)))
    WHERE chunk IN ('US', 'IT', 'WHO') OR lower(chunk) NOT IN (SELECT unnest(string_split(
      'i me mine myself we us ''s ’s ours ourselves you u ya y''all yours yourself yourselves thou thee ye '
      || 'he him his himself she her hers herself it itself they them em ''em ’em theirs themselves one oneself '
      || 'this that these those there who whom whose which what whoever whomever whichever whatever '
      || 'all any both each either neither none some another anybody anyone anything everybody everyone '
      || 'everything nobody nothing somebody someone something my your our its their', ' ')))
  ),
  _enrich_top AS (
    SELECT lower(chunk) AS folded, count(*) AS occurrences, count(DISTINCT row_id) AS documents
    FROM _enrich_chunks
    GROUP BY folded
    ORDER BY occurrences DESC, folded ASC
    LIMIT n
  )
  SELECT first(chunk ORDER BY uses DESC, chunk ASC) AS term, occurrences, documents
  FROM (
    SELECT folded, occurrences, documents, chunk, count(*) AS uses
    FROM _enrich_chunks JOIN _enrich_top ON lower(chunk) = folded
    GROUP BY ALL
  )
  GROUP BY folded, occurrences, documents
  ORDER BY occurrences DESC, folded ASC;

-- The `n` most frequent entities of each label. `labels` is one label or a list of them.
--   FROM top_entities('ted_text_nlp', labels := ['PERSON', 'ORG']);
CREATE OR REPLACE TEMP MACRO top_entities(source, labels := NULL, n := 10) AS TABLE
  SELECT span.label AS label, span.text AS entity, count(*) AS occurrences, count(DISTINCT row_id) AS documents
  FROM (SELECT row_id, unnest(entities) AS span
        FROM (SELECT row_number() OVER () AS row_id, entities FROM query_table(source)))
  WHERE labels IS NULL OR list_contains(_enrich_list(labels), span.label)
  GROUP BY span.label, span.text
  QUALIFY n IS NULL OR row_number() OVER (PARTITION BY span.label ORDER BY count(*) DESC, span.text ASC) <= n
  ORDER BY label ASC, occurrences DESC, entity ASC;

-- The `n` terms that most set each group apart from all other rows. `score` is the weighted log-odds ratio
-- of Monroe, Colaresi and Quinn (2008): a z-score, here with the whole table's counts as the prior.
--   FROM distinctive_terms('sotu_nlp', nouns, party);
CREATE OR REPLACE TEMP MACRO distinctive_terms(source, list_column, group_column, n := 10) AS TABLE
  WITH _enrich_counts AS (
    SELECT category, term, count(*) AS occurrences
    FROM (SELECT group_column AS category, unnest(list_column) AS term FROM query_table(source))
    WHERE term IS NOT NULL
    GROUP BY category, term
  ),
  _enrich_totals AS (
    SELECT *,
      sum(occurrences) OVER (PARTITION BY term)::BIGINT AS of_term,
      sum(occurrences) OVER (PARTITION BY category)::BIGINT AS of_category,
      sum(occurrences) OVER ()::BIGINT AS of_table
    FROM _enrich_counts
  ),
  _enrich_with_prior AS (
    SELECT *,
      occurrences + of_term AS inside,
      of_category + of_table AS all_inside,
      (of_term - occurrences) + of_term AS outside,
      (of_table - of_category) + of_table AS all_outside
    FROM _enrich_totals
    -- Only terms that the group uses more than the rest does.
    WHERE occurrences::HUGEINT * of_table > of_term::HUGEINT * of_category
  )
  SELECT category, term,
    (ln(inside / (all_inside - inside)) - ln(outside / (all_outside - outside)))
      / sqrt(1 / inside + 1 / outside) AS score,
    occurrences,
    of_term - occurrences AS occurrences_elsewhere
  FROM _enrich_with_prior
  QUALIFY score > 0 AND (n IS NULL OR row_number() OVER (PARTITION BY category ORDER BY score DESC, term ASC) <= n)
  ORDER BY category ASC, score DESC, term ASC;

-- The use of a term, or of each term of a list, in every period that has rows. `per_10k` is its occurrences
-- among 10,000 items of the list column, so that wordy periods do not look like peaks.
--   FROM term_trend('sotu_nlp', nouns, year, 'war');
--   FROM term_trend('tickets_nlp', nouns, date_trunc('month', opened), ['refund', 'card']);
CREATE OR REPLACE TEMP MACRO term_trend(source, list_column, time_column, wanted) AS TABLE
  SELECT period, term,
    coalesce(sum(uses), 0)::BIGINT AS occurrences,
    count(*) FILTER (uses > 0) AS documents,
    count(*) AS all_documents,
    10000 * sum(uses) / nullif(sum(size), 0) AS per_10k
  FROM (
    SELECT period, term, len(items) AS size, len(list_filter(items, lambda item: item = term)) AS uses
    FROM (SELECT time_column AS period, list_column AS items FROM query_table(source)),
      (SELECT DISTINCT unnest(_enrich_list(wanted)) AS term)
    WHERE period IS NOT NULL
  )
  GROUP BY period, term
  ORDER BY term ASC, period ASC;

-- Pairs of entities by the number of rows that name both. `lift` is that number over what chance would give.
--   FROM entity_pairs('ted_text_nlp', labels := ['PERSON', 'ORG']);
CREATE OR REPLACE TEMP MACRO entity_pairs(
  source,
  labels := ['PERSON', 'ORG', 'GPE', 'LOC', 'NORP', 'FAC', 'EVENT', 'PRODUCT', 'WORK_OF_ART', 'LAW', 'LANGUAGE'],
  n := 20
) AS TABLE
  WITH _enrich_named AS (
    SELECT row_id, entity, label, count(*) OVER (PARTITION BY entity, label) AS alone
    FROM (
      SELECT DISTINCT row_id, span.text AS entity, span.label AS label
      FROM (SELECT row_id, unnest(entities) AS span
            FROM (SELECT row_number() OVER () AS row_id, entities FROM query_table(source)))
      WHERE labels IS NULL OR list_contains(_enrich_list(labels), span.label)
    )
  )
  SELECT a.entity AS entity_a, a.label AS label_a, b.entity AS entity_b, b.label AS label_b,
    count(*) AS documents,
    count(*) / a.alone / b.alone * (SELECT count(entities) FROM query_table(source)) AS lift
  FROM _enrich_named AS a JOIN _enrich_named AS b ON a.row_id = b.row_id AND a.entity < b.entity
  GROUP BY a.entity, a.label, a.alone, b.entity, b.label, b.alone
  ORDER BY documents DESC, entity_a ASC, entity_b ASC, label_a ASC, label_b ASC
  LIMIT n;

-- Every use of a word or phrase (or of any in a list) with `width` characters on each side, in table order.
-- It matches whole words in any letter case. `start_char` counts as it does in `entities`.
--   FROM keyword_in_context('ted_text_nlp', youtube_id, text, ['city', 'cities']);
CREATE OR REPLACE TEMP MACRO keyword_in_context(source, id_column, text_column, wanted, width := 40) AS TABLE
  WITH _enrich_texts AS (
    SELECT row_number() OVER () AS row_id, *,
      '(?i)' || nullif(list_aggregate(list_transform(
        -- The longest comes first, so that it wins over a word that it starts with.
        list_reverse_sort([(length(_word), _word) FOR _word IN _enrich_list(wanted) IF trim(_word) <> '']),
        lambda _sized: regexp_replace(regexp_escape(trim(_sized[2])), '(\\ )+', '\\s+', 'g')
      ), 'string_agg', '|'), '') AS pattern
    FROM (SELECT id_column AS id, text_column AS body FROM query_table(source))
  ),
  -- A text is cut once into hits and the gaps before them. Slicing it at each hit would take quadratic time.
  _enrich_pieces AS (
    SELECT row_id, id, generate_subscripts(gaps, 1) AS place, unnest(gaps) AS gap, unnest(hits) AS hit
    FROM (
      SELECT row_id, id, regexp_split_to_array(body, pattern) AS gaps, regexp_extract_all(body, pattern) AS hits
      FROM _enrich_texts
      WHERE regexp_matches(body, pattern)
    )
  ),
  _enrich_hits AS (
    SELECT row_id, id, hit,
      concat(string_agg(right(gap, width + 1) || hit, '') OVER earlier, right(gap, width + 1)) AS head,
      coalesce(string_agg(concat(left(gap, width + 1), hit), '') OVER later, '') AS tail,
      (sum(length(gap) + length(hit)) OVER in_order - length(hit))::INTEGER AS start_char
    FROM _enrich_pieces
    WINDOW in_order AS (PARTITION BY row_id ORDER BY place ASC),
      earlier AS (PARTITION BY row_id ORDER BY place ASC ROWS BETWEEN width + 1 PRECEDING AND 1 PRECEDING),
      later AS (PARTITION BY row_id ORDER BY place ASC ROWS BETWEEN 1 FOLLOWING AND width + 1 FOLLOWING)
  )
  SELECT id, right(head, width) AS before, hit AS keyword, left(tail, width) AS after, start_char
  FROM _enrich_hits
  WHERE hit IS NOT NULL AND NOT regexp_matches(right(head, 1) || left(tail, 1), '[\pL\pM\pN]')
  ORDER BY row_id ASC, start_char ASC;
