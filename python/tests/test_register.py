import gc

import duckdb
import pytest
from enrich_nlp import EnrichError, EnrichWarning, _session, register
from support import EVERY_COLUMN, NOUNS, SENTENCE, awkward_texts, pipes, table_job


def nlp(connection):
    return connection.execute("SELECT nlp(?)", [SENTENCE]).fetchone()[0]


def test_nlp_gives_the_table_jobs_values(terms):
    texts = awkward_texts(2500)
    connection = duckdb.connect()
    register(connection, EVERY_COLUMN, terms=terms)
    rows = connection.sql("SELECT unnest(nlp(text)) FROM unnest(?) t(text)", params=[texts])
    assert rows.to_arrow_table().to_pylist() == table_job(texts, columns=EVERY_COLUMN, terms=terms)


def test_duckdbs_threads_get_their_own_rows_from_one_process(no_process):
    connection = duckdb.connect(config={"threads": 4})
    connection.execute("CREATE TABLE t AS SELECT 'Go ' || n % 999 AS text FROM range(400000) r(n)")
    register(connection, "sentences")
    right = connection.sql("SELECT count(*) FROM t WHERE nlp(text).sentences = [text]")
    assert (right.fetchall(), len(pipes())) == ([(400_000,)], 1)


def test_the_macros_work_on_a_read_only_database(tmp_path):
    with duckdb.connect(tmp_path / "a.duckdb") as connection:
        connection.execute("CREATE TABLE t AS SELECT 'The dogs met a dog and a cat.' AS text")
    connection = duckdb.connect(tmp_path / "a.duckdb", read_only=True)
    register(connection)
    query = "WITH n AS (SELECT unnest(nlp(text)) FROM t) FROM top_terms('n', nouns)"
    assert connection.sql(query).fetchall() == [("dog", 2, 1), ("cat", 1, 1)]


def test_options_can_be_replaced_and_each_connection_has_its_own(tmp_path):
    first, second = (duckdb.connect(tmp_path / "a.duckdb") for _ in range(2))
    for connection, columns in [(first, "verbs"), (second, "verbs"), (first, "nouns")]:
        register(connection, columns)
    register(second, "adjectives")
    assert nlp(first) == nlp(first.cursor()) == {"nouns": NOUNS}
    assert nlp(second) == {"adjectives": ["old"]}
    first.close()
    del first
    gc.collect()
    assert nlp(second.cursor()) == {"nouns": NOUNS}
    second.close()
    stored = "FROM duckdb_functions() WHERE function_name IN ('nlp', 'top_terms')"
    assert duckdb.connect(tmp_path / "a.duckdb").sql(stored).fetchall() == []


def test_the_default_connection_and_an_open_transaction_will_do():
    duckdb.begin()
    register(duckdb, "verbs")
    register(duckdb, "nouns")
    assert nlp(duckdb) == {"nouns": NOUNS}
    duckdb.commit()


def test_a_bad_row_gets_nulls_and_a_warning():
    connection = duckdb.connect()
    register(connection, "nouns", max_chars=20)
    with pytest.warns(EnrichWarning, match=r"NULLs for 1 of 2 texts .* max_chars \(20\)"):
        query = "SELECT nlp(text).nouns FROM unnest(?) t(text)"
        rows = connection.execute(query, [[SENTENCE, "The dog is here."]]).fetchall()
    assert rows == [(None,), (["dog"],)]


def test_a_changed_dictionary_never_slips_in_unasked(tmp_path):
    terms = tmp_path / "terms.csv"
    terms.write_text("term,label\nLisbon,CITY\n")
    connection = duckdb.connect()
    register(connection, terms=terms)
    nlp(connection)
    terms.write_text("term,label\nLisbon,CAPITAL\n")
    assert nlp(connection)["terms"][0]["label"] == "CITY"
    _session._rest_all_but(0)
    with pytest.raises(duckdb.Error, match="has changed .* call register"):
        nlp(connection)
    register(connection, terms=terms)
    assert nlp(connection)["terms"][0]["label"] == "CAPITAL"


def test_an_old_duckdb_is_told_to_upgrade(monkeypatch):
    monkeypatch.setattr(duckdb, "__version__", "1.2.2")
    with pytest.raises(EnrichError, match="need DuckDB 1.3 or later, and this is 1.2.2"):
        register(duckdb.connect())


def test_a_wrong_option_keeps_the_earlier_function():
    connection = duckdb.connect()
    register(connection, "nouns")
    with pytest.raises(EnrichError, match="nuons"):
        register(connection, "nuons")
    with pytest.raises(EnrichError, match="takes a DuckDB connection, not a str"):
        register("a.duckdb")
    assert nlp(connection) == {"nouns": NOUNS}
