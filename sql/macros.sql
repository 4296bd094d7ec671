-- Table macros over any table that enrich made. `enrich sql` loads them by itself; in the DuckDB shell, use
-- `.read sql/macros.sql`. They are temporary, so they load into a read-only database and are never stored.
--
-- `source` is the name of a table, view or CTE, as a string. Columns are passed bare, and may be expressions.
-- `n := NULL` lifts a limit. Ties are broken by the term, so a result is the same on every run.

-- Internal: one string or a list of strings, as a list.
CREATE OR REPLACE TEMP MACRO _enrich_list(value) AS
  CASE WHEN typeof(value) LIKE '%]' THEN TRY_CAST(value AS VARCHAR[]) ELSE [value::VARCHAR] END;

-- Internal: whether a phrase is one of the words, which have spaces between them. It has no subquery, so that a lambda may call it.
CREATE OR REPLACE TEMP MACRO _enrich_among(phrase, words) AS
  NOT contains(phrase, ' ') AND contains(' ' || words || ' ', ' ' || phrase || ' ');

-- Internal: the German, French and Spanish pronouns that mean nothing else in English, unless they are in capitals.
CREATE OR REPLACE TEMP MACRO _enrich_is_foreign_pronoun(phrase) AS
  NOT regexp_full_match(phrase, '[A-Z]+') AND _enrich_among(replace(lower(phrase), '’', ''''),
    'ich mich du dich er ihn ihm sie ihr ihnen es wir uns euch sich das der dem dies diese dieser dieses diesem diesen '
    || 'dessen deren denen wer wen wem was welche welcher welches alle alles etwas nichts jemand niemand jeder jede beide einer eine '
    || 'je j'' m'' moi tu te t'' toi il ils elles on nous vous eux lui leur se s'' soi l'' y en ce c'' cela ceci ça qui que qu'' '
    || 'quoi dont où celui celle ceux celles lequel laquelle lesquels lesquelles tous rien chacun quelqu''un '
    || '-je -moi -tu -toi -il -ils -elle -elles -on -t-il -t-elle -t-on -nous -vous -ce -le -la -les -lui -leur -y -en '
    || 'yo mí tú ti él ellos ellas ello usted ustedes nosotros nosotras vosotros vosotras nos os sí conmigo contigo esto eso '
    || 'aquello este esta estos estas ese esa esos esas qué quien quienes quién cual cuales cuál donde algo nada alguien nadie '
    || 'todo todos todas uno otro otros');

-- Internal: those that are also English names, and with `nouns` those that are English nouns.
CREATE OR REPLACE TEMP MACRO _enrich_may_be_pronoun(phrase, nouns) AS
  _enrich_among(phrase, 'mir elle ella le la les lo los las una' || if(nouns, ' man die den dir tout', ''));

-- Internal: whether these noun chunks or lemmas have enough foreign pronouns for the doubtful ones to be taken as such.
CREATE OR REPLACE TEMP MACRO _enrich_are_foreign(phrase) AS
  coalesce(avg(_enrich_is_foreign_pronoun(phrase)::INTEGER) >= 0.01, false);

-- Internal: whether a noun chunk or a lemma is a bare pronoun.
CREATE OR REPLACE TEMP MACRO _enrich_is_pronoun(phrase) AS
  _enrich_is_foreign_pronoun(phrase) OR _enrich_may_be_pronoun(phrase, false)
  OR phrase NOT IN ('US', 'IT', 'WHO') AND _enrich_among(lower(phrase),
    'i me mine myself we us ''s ’s ours ourselves you u ya y''all yours yourself yourselves thou thee ye '
    || 'he him his himself she her hers herself it itself they them em ''em ’em theirs themselves one oneself '
    || 'this that these those there who whom whose which what whoever whomever whichever whatever '
    || 'all any both each either neither none some another anybody anyone anything everybody everyone '
    || 'everything nobody nothing somebody someone something my your our its their');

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
  WITH _enrich_all_chunks AS NOT MATERIALIZED (
    SELECT row_id, unnest(noun_chunks) AS chunk
    FROM (SELECT row_number() OVER () AS row_id, noun_chunks FROM query_table(source))
  ),
  _enrich_chunks AS (
    SELECT *
    FROM _enrich_all_chunks
    WHERE NOT _enrich_is_pronoun(chunk)
      AND NOT (chunk <> upper(chunk) AND _enrich_may_be_pronoun(lower(chunk), true)
               AND (SELECT _enrich_are_foreign(chunk) FROM _enrich_all_chunks))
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

-- A list of verbs, lemmas or tokens without the forms of be, have and do, and the modal verbs, and without
-- their German, French and Spanish equals. Those go only in lower case, and not if they are English words, as "war" is.
--   FROM top_words('ted_text_nlp', without_auxiliaries(verbs));
CREATE OR REPLACE TEMP MACRO without_auxiliaries(words) AS
  list_filter(words, lambda _word: replace(lower(_word), '’', '''') NOT IN (
    'be', 'am', 'is', 'are', 'was', 'were', 'been', 'being', 'have', 'has', 'had', 'having', 'do', 'does', 'did',
    'will', 'would', 'shall', 'should', 'can', 'could', 'may', 'might', 'must', 'ought',
    '''s', '''m', '''re', '''ve', '''d', '''ll', 'ca', 'wo')
  AND NOT _enrich_among(_word,
    'sein bist ist sind seid waren wäre gewesen haben habe habt hatte hatten hätte werden werde wird wurde wurden würde worden '
    || 'können kann konnte könnte müssen muss musste sollen soll sollte wollen wollte dürfen darf mögen möchten möchte '
    || 'être suis est sommes êtes sont était étaient été sera serait avoir avons avez ont avait avaient '
    || 'pouvoir peux peut pouvez peuvent devoir dois doit devez doivent falloir faut '
    || 'ser es somos fue fueron sido será estar estoy está están estaba haber hemos han había poder puedo puede pueden deber debe'));

-- Internal: the words in a transcript's cues, and the form in which a cue's word and its lemma meet.
CREATE OR REPLACE TEMP MACRO _enrich_stem(word) AS regexp_replace(lower(word), '(s|ing)$', '');
CREATE OR REPLACE TEMP MACRO _enrich_cue_words(body) AS
  list_transform(
    regexp_extract_all(array_to_string(regexp_extract_all(body,
      '(?i)[(\[](?:(?:laugh(?:s|ter|ing)?|applause|applauds|music|cheer(?:s|ing)?|boo(?:s|ing)|inaudible|crosstalk|'
      || 'silence|pause|sighs|singing|sings|video|audio|audience|standing|ovation|loud|ends|starts|and)[ ,.!]{0,2}){1,5}[)\]]'
    ), ' '), '\pL+'),
    lambda _word: _enrich_stem(_word));

-- A list without what the text's cues, such as "(Laughter)" or "[Music ends]", put there. Other uses stay.
--   FROM top_words('ted_text_nlp', without_cues(nouns, text));
CREATE OR REPLACE TEMP MACRO without_cues(words, body) AS
  list_transform([_enrich_cue_words(body)], lambda _cues:
    CASE WHEN coalesce(len(_cues), 0) = 0 THEN words ELSE
      list_filter(words, lambda _word: NOT list_contains(_cues, _enrich_stem(_word)))
      || flatten(list_transform(list_distinct(_cues), lambda _cue:
        list_filter(words, lambda _word: _enrich_stem(_word) = _cue)
          [len(list_filter(_cues, lambda _other: _other = _cue)) + 1:]))
    END)[1];

-- Internal: a list in lower case, and the most used spelling of each of its items.
CREATE OR REPLACE TEMP MACRO _enrich_folded(words) AS list_transform(words, lambda _item: lower(_item));
CREATE OR REPLACE TEMP MACRO _enrich_spellings(source, list_column) AS TABLE
  SELECT lower(spelling) AS term, first(spelling ORDER BY uses DESC, spelling ASC) AS spelling
  FROM (SELECT spelling, count(*) AS uses
        FROM (SELECT unnest(list_column) AS spelling FROM query_table(source))
        GROUP BY spelling)
  GROUP BY lower(spelling);

-- `top_terms`, `distinctive_terms` and `term_trend`, with spellings that differ in letter case counted as one
-- and shown in the most used.
--   FROM top_words('sotu_nlp', nouns);
CREATE OR REPLACE TEMP MACRO top_words(source, list_column, n := 20) AS TABLE
  SELECT spelling AS term, occurrences, documents
  FROM top_terms(source, _enrich_folded(list_column), n := n) JOIN _enrich_spellings(source, list_column) USING (term)
  ORDER BY occurrences DESC, lower(spelling) ASC;

CREATE OR REPLACE TEMP MACRO distinctive_words(source, list_column, group_column, n := 10) AS TABLE
  SELECT category, spelling AS term, score, occurrences, occurrences_elsewhere
  FROM distinctive_terms(source, _enrich_folded(list_column), group_column, n := n)
    JOIN _enrich_spellings(source, list_column) USING (term)
  ORDER BY category ASC, score DESC, lower(spelling) ASC;

CREATE OR REPLACE TEMP MACRO word_trend(source, list_column, time_column, wanted) AS TABLE
  SELECT period, coalesce(spelling, term) AS term, occurrences, documents, all_documents, per_10k
  FROM term_trend(source, _enrich_folded(list_column), time_column, _enrich_folded(_enrich_list(wanted)))
    LEFT JOIN _enrich_spellings(source, list_column) USING (term)
  ORDER BY 2 ASC, period ASC;

-- How many texts of each group are negative, neutral (within 1/3 of 0) and positive.
--   FROM sentiment_by('reviews_nlp', product);
CREATE OR REPLACE TEMP MACRO sentiment_by(source, group_column) AS TABLE
  SELECT category, count(*) AS documents,
    count(*) FILTER (score < -1 / 3) AS negative,
    count(*) FILTER (abs(score) <= 1 / 3) AS neutral,
    count(*) FILTER (score > 1 / 3) AS positive,
    round(avg(score), 6) AS mean
  FROM (SELECT group_column AS category, sentiment AS score FROM query_table(source))
  WHERE score IS NOT NULL
  GROUP BY category
  ORDER BY category ASC;

-- The words that most set the negative texts apart from the others, scored as by `distinctive_terms`.
--   FROM negative_words('reviews_nlp', nouns);
CREATE OR REPLACE TEMP MACRO negative_words(source, list_column, n := 20) AS TABLE
  SELECT term, score, occurrences, occurrences_elsewhere
  FROM distinctive_words(source, list_column, coalesce(sentiment < -1 / 3, false), n := n)
  WHERE category
  ORDER BY score DESC, lower(term) ASC;

-- What is said about a noun, or about any in a list, in any letter case: `battery` also finds `battery life`.
--   FROM said_about('reviews_nlp', 'battery');
CREATE OR REPLACE TEMP MACRO said_about(source, wanted, n := 20) AS TABLE
  SELECT lower(said.noun) AS noun, lower(said.adjective) AS adjective, said.negated AS negated,
    count(*) AS occurrences, count(DISTINCT row_id) AS documents
  FROM (SELECT row_id, unnest(descriptions) AS said
        FROM (SELECT row_number() OVER () AS row_id, descriptions FROM query_table(source)))
  WHERE list_bool_or([contains(' ' || lower(said.noun) || ' ', ' ' || lower(trim(_noun)) || ' ') FOR _noun IN _enrich_list(wanted)])
  GROUP BY 1, 2, 3
  ORDER BY occurrences DESC, 1 ASC, 2 ASC, 3 ASC
  LIMIT n;

-- Internal: a description's adjective, as `soft` or `not soft`.
CREATE OR REPLACE TEMP MACRO _enrich_verdict(said) AS if(said.negated, 'not ', '') || lower(said.adjective);

-- The things that the most rows describe with one of the wanted adjectives, each with its commonest five.
--   FROM things_described_as('reviews_nlp', ['flimsy', 'cheap', 'not good']);
CREATE OR REPLACE TEMP MACRO things_described_as(source, wanted, n := 20) AS TABLE
  WITH _enrich_said AS (
    SELECT row_id, lower(said.noun) AS noun, _enrich_verdict(said) AS adjective
    FROM (SELECT row_id, unnest(descriptions) AS said
          FROM (SELECT row_number() OVER () AS row_id, descriptions FROM query_table(source)))
    WHERE _enrich_verdict(said) IN (SELECT lower(unnest(_enrich_list(wanted))))
  )
  SELECT noun, adjectives, occurrences, documents
  FROM (SELECT noun, count(*) AS occurrences, count(DISTINCT row_id) AS documents FROM _enrich_said GROUP BY noun)
  JOIN (SELECT noun, list(adjective ORDER BY uses DESC, adjective ASC)[:5] AS adjectives
        FROM (SELECT noun, adjective, count(*) AS uses FROM _enrich_said GROUP BY noun, adjective)
        GROUP BY noun) USING (noun)
  ORDER BY documents DESC, noun ASC
  LIMIT n;

-- Internal: an action in lower case and without pronouns, or NULL if that leaves nothing to tell.
CREATE OR REPLACE TEMP MACRO _enrich_party(name) AS if(_enrich_is_pronoun(name), NULL, lower(name));
CREATE OR REPLACE TEMP MACRO _enrich_deed(done) AS
  CASE WHEN done.verb NOT IN ('be', 'have', 'do', 'sein', 'haben', 'werden', 'tun',
    'être', 'avoir', 'pouvoir', 'devoir', 'ser', 'estar', 'haber', 'tener')
    AND (done.negated OR coalesce(_enrich_party(done.subject), _enrich_party(done.object)) IS NOT NULL)
  THEN {subject: _enrich_party(done.subject), verb: lower(done.verb), object: _enrich_party(done.object), negated: done.negated} END;

-- The actions that the most rows tell of. A pronoun counts as a missing part, so "I returned the dress" and
-- "the dress was returned" are one. Left out are be, have and do, and a verb alone unless it is negated.
--   FROM top_actions('tickets_nlp');
CREATE OR REPLACE TEMP MACRO top_actions(source, n := 20) AS TABLE
  WITH _enrich_done AS (
    SELECT row_id, unnest(actions) AS done FROM (SELECT row_number() OVER () AS row_id, actions FROM query_table(source))
  )
  SELECT deed.subject AS subject, deed.verb AS verb, deed.object AS object, deed.negated AS negated,
    count(*) AS occurrences, count(DISTINCT row_id) AS documents
  FROM (SELECT row_id, _enrich_deed({subject: subject, verb: done.verb, object: done.object, negated: done.negated}) AS deed
        -- The German "man" is a pronoun.
        FROM (SELECT *, if(done.subject = 'man' AND (SELECT _enrich_are_foreign(done.subject) FROM _enrich_done), NULL, done.subject) AS subject
              FROM _enrich_done))
  WHERE deed IS NOT NULL
  GROUP BY 1, 2, 3, 4
  ORDER BY documents DESC, 2 ASC, 1 ASC, 3 ASC, 4 ASC
  LIMIT n;
