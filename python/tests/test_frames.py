import datetime
import decimal
import re

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from enrich_nlp import EnrichError, EnrichWarning, _answers, enrich
from support import EVERY_COLUMN, NOUNS, SENTENCE, awkward_texts, table_job

# How to make each kind from an Arrow table, and how to read it.
KINDS = {
    "pandas": (lambda t: t.to_pandas(), lambda f: pa.Table.from_pandas(f, preserve_index=False)),
    "polars": (pl.DataFrame, lambda f: f.to_arrow()),
    "arrow": (lambda t: t, lambda f: f),
    "batch": (lambda t: pa.record_batch([t[0].combine_chunks()], ["text"]), pa.table),
    "duckdb": (lambda t: duckdb.connect().from_arrow(t), lambda f: f.to_arrow_table()),
}
MIXED_LANGUAGES = pytest.mark.filterwarnings("ignore:About .* other languages")


def table_of(texts):
    return pa.table({"text": pa.array(texts, pa.string())})


def nouns_of(column):
    return pa.array(enrich(pd.DataFrame({"text": column}), columns="nouns")["nouns"]).to_pylist()


@pytest.fixture(scope="module")
def stored(terms):
    texts = awkward_texts(300)
    return texts, table_job(texts, columns=EVERY_COLUMN, terms=terms)


@MIXED_LANGUAGES
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_comes_back_as_itself_with_the_table_jobs_values(kind, stored, terms):
    (make, read), (texts, expected) = KINDS[kind], stored
    frame = make(table_of(texts))
    result = enrich(frame, columns=EVERY_COLUMN.split(","), terms=terms)
    assert type(result) is type(frame)
    assert read(result).column_names == ["text", *expected[0]]
    assert read(result)["text"].to_pylist() == texts
    assert read(result).drop_columns("text").to_pylist() == expected
    assert read(frame).column_names == ["text"]


@MIXED_LANGUAGES
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"language": "auto", "pos": "NOUN,VERB", "markup": "keep"},
        {"mask": "EMAIL", "terms_match": "fuzzy"},
    ],
)
def test_options_mean_what_the_table_jobs_flags_do(options, terms):
    options = {**options, "terms": terms} if "terms_match" in options else options
    texts = awkward_texts(20)
    result = enrich(table_of(texts), **options).drop_columns("text")
    assert result.to_pylist() == table_job(texts, **options)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("texts", [[], [None, None]])
def test_a_frame_without_texts_gets_typed_columns(kind, texts):
    make, read = KINDS[kind]
    nouns = read(enrich(make(table_of(texts)), columns="nouns"))["nouns"]
    assert (nouns.to_pylist(), "string" in str(nouns.type.value_type)) == (texts, True)


def test_rows_keep_their_order_across_slices_windows_and_repeats(monkeypatch):
    monkeypatch.setattr(_answers, "WINDOW_BYTES", 2_500_000)
    texts = [f"Order {row % 7000} is late. " * 25 if row % 11 else None for row in range(15_000)]
    chunked = pa.concat_tables([table_of(texts[:5]), table_of([]), table_of(texts[5:])])
    sentences = enrich(chunked, columns="sentences")["sentences"].to_pylist()
    assert [row and " ".join(row) + " " for row in sentences] == texts


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([7, 7, 3], name="id"),
        pd.MultiIndex.from_tuples([("b", 1), ("a", 2), ("b", 1)], names=["shop", None]),
        pd.date_range("2024-03-30", periods=3, tz="Europe/Lisbon"),
    ],
)
def test_pandas_keeps_its_index_and_its_other_columns(index):
    columns = {
        "stars": pd.array([1, None, 5], "Int8"),
        "Body": [SENTENCE, None, "The dog is here."],
        3: pd.Categorical(["x", "y", "x"], ordered=True),
        "odd": [{1}, object, decimal.Decimal("1.10")],
        "day": [datetime.date(2024, 1, 5)] * 3,
    }
    frame = pd.DataFrame(columns, index=index)
    frame.insert(0, "stars", [0.5, 1.5, None], allow_duplicates=True)
    frame.attrs["shop"] = "north"
    before = frame.copy()
    result = enrich(frame, "body", "nouns")
    pd.testing.assert_frame_equal(result.iloc[:, :-1], before)
    assert result.attrs == {"shop": "north"}
    assert result["nouns"].dtype == pd.ArrowDtype(pa.list_(pa.string()))
    assert result["nouns"].explode().dropna().tolist() == [*NOUNS, "dog"]
    result.iloc[0, 0] = 9.0
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    "dtype",
    [
        "category",
        "string[python]",
        "string[pyarrow]",
        pd.ArrowDtype(pa.large_string()),
        pd.ArrowDtype(pa.dictionary(pa.int8(), pa.string())),
    ],
)
def test_pandas_texts_may_be_of_any_string_type(dtype):
    assert nouns_of(pd.Series([None, SENTENCE]).astype(dtype)) == [None, NOUNS]


def test_every_missing_value_of_pandas_is_null_without_a_warning():
    missing = [None, float("nan"), pd.NA, pd.NaT]
    assert nouns_of(pd.Series([*missing, SENTENCE], dtype=object)) == [None] * 4 + [NOUNS]
    assert nouns_of([float("nan")] * 2) == [None, None]


def test_bad_rows_get_nulls_and_one_warning_and_harm_no_other():
    cells = ["The dog is here.", 42, "half \ud83d", "long " * 9, None, b"caf\xe9", "long " * 9]
    frame = pd.DataFrame({"text": pd.Series(cells, dtype=object)})
    with pytest.warns(EnrichWarning, match="^5 of 7 rows .* Position 1: .* int, not text") as heard:
        result = enrich(frame, columns="nouns", max_chars=20, error_column="why")
    assert [warning.filename for warning in heard] == [__file__]
    assert pa.array(result["nouns"]).to_pylist() == [["dog"], *[None] * 6]
    too_long, invalid = "the text is longer than max_chars (20)", "the text is not valid UTF-8"
    assert pa.array(result["why"]).to_pylist() == [
        None,
        "the value is of type int, not text",
        invalid,
        too_long,
        None,
        invalid,
        too_long,
    ]


@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical, pl.Enum([SENTENCE])])
def test_polars_keeps_its_types(dtype):
    frame = pl.DataFrame(
        {
            "size": pl.Series(["s", "l"], dtype=pl.Enum(["s", "l"])),
            "text": pl.Series([SENTENCE, None], dtype=dtype),
            "big": pl.Series([2**100, 1], dtype=pl.Int128),
        }
    )
    result = enrich(frame, columns=["nouns", "entities"])
    assert result.select(frame.columns).equals(frame)
    assert result.schema == {**frame.schema, "nouns": pl.List(pl.String), **result[:, -1:].schema}
    entities = result.head(1).explode("entities").unnest("entities", separator=".")
    assert entities["entities.text"].to_list() == ["Maria Okafor", "Lisbon"]


def test_arrow_keeps_its_metadata():
    schema = pa.schema([pa.field("text", pa.string_view(), False, {"a": "b"})], {"c": "d"})
    result = enrich(pa.table({"text": [SENTENCE]}, schema), columns="nouns")
    assert result.drop_columns("nouns").schema.equals(schema, check_metadata=True)
    assert result["nouns"].to_pylist() == [NOUNS]


def test_a_relation_keeps_its_types_and_its_connection_and_leaves_one_table(tmp_path):
    with duckdb.connect(tmp_path / "shop.duckdb") as connection:
        connection.execute(
            """CREATE TABLE t AS SELECT 'b'::ENUM('a', 'b') AS kind, uuid() AS rowid, ? AS "a ""b",
            ((1::HUGEINT << 126) + 1) AS big, '{"a": 1}'::JSON AS doc,
            '01:02:03+04'::TIMETZ AS at""",
            [SENTENCE],
        )
    connection = duckdb.connect(tmp_path / "shop.duckdb", read_only=True)
    source = connection.table("t")
    result = enrich(source, 'A "B', "nouns")
    assert result.types[:-1] == source.types
    assert connection.sql("SELECT * EXCLUDE nouns FROM result EXCEPT FROM t").fetchall() == []
    assert result.select("unnest(nouns)").fetchall() == [(noun,) for noun in NOUNS]
    with pytest.raises(EnrichError, match='"big" holds HUGEINT, not text'):
        enrich(source, "big")
    temporary = "FROM information_schema.tables WHERE table_catalog = 'temp'"
    assert len(connection.sql(temporary).fetchall()) == 1


@pytest.mark.parametrize("ordered", ["true", "false"])
def test_a_relation_runs_once_and_each_row_gets_its_own_values(ordered):
    connection = duckdb.connect(config={"preserve_insertion_order": ordered})
    rows = connection.sql(
        """SELECT n, random() AS rowid, 'Go ' || (random() * 500)::INT AS text
        FROM range(300000) r(n) ORDER BY n DESC"""
    )
    result = enrich(rows, columns="sentences")
    assert result.filter("sentences = [text]").count("*").fetchall() == [(300_000,)]
    if ordered == "true":
        assert result.to_arrow_table()["n"].to_pylist() == list(range(300_000))[::-1]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (pd.DataFrame({"body": ["a"]}), {}, "no column \"text\". Set text to one of: 'body'"),
        (pd.DataFrame({"text": [1]}), {}, '"text" holds int64, not text'),
        (pl.DataFrame({"text": [["a"]]}), {}, "not text"),
        (pd.DataFrame([["a", "b"]], columns=["text", "text"]), {}, "Several columns"),
        (pd.DataFrame({"text": ["a"], "nouns": [1]}), {}, 'two columns called "nouns"'),
        (duckdb.connect().sql("SELECT 'a' AS text, 1 AS NOUNS"), {}, 'two columns called "nouns"'),
        (table_of(["a"]), {"error_column": "text"}, 'two columns called "text"'),
        (pd.Series(["a"]), {}, ".to_frame()"),
        (pl.LazyFrame({"text": ["a"]}), {}, ".collect()"),
        (table_of(["a"]), {"colums": "nouns"}, 'no option "colums". The options are: columns,'),
        (table_of(["a"]), {"columns": ["nuons"]}, "nuons"),
        (table_of(["a"]), {"terms_match": "lemma"}, "terms_match"),
        (table_of(["a"]), {"workers": 0}, "workers"),
        (table_of(["a"]), {"model": "nowhere.model"}, "nowhere.model"),
    ],
)
def test_wrong_input_is_refused_with_its_cause(frame, options, message):
    with pytest.raises(EnrichError, match=re.escape(message)) as refusal:
        enrich(frame, **options)
    assert "--" not in str(refusal.value).replace("--version", "")


def test_texts_in_another_language_are_not_read_as_english_in_silence():
    german = "Die Lieferung kam leider viel zu spät in Hamburg an. " * 200
    with pytest.warns(EnrichWarning, match=r"About 25% .* \(de\), and are read as en .* language="):
        enrich(table_of([SENTENCE, None, SENTENCE, german, SENTENCE]))
    enrich(table_of([german]), language="de")
    enrich(table_of([german, *[SENTENCE] * 99]))


def test_the_commands_warnings_are_passed_on():
    with pytest.warns(EnrichWarning, match="^mask has no effect on these columns"):
        enrich(table_of(["a"]), columns="nouns", mask="EMAIL")
