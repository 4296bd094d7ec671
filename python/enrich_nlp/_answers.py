"""A column of texts to a table of enrich's columns."""

from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc

from ._client.arrow import ERROR_KEY, answer_schema, from_lines, slices, to_lines
from ._client.pipe import Pipe
from ._options import in_python_words
from ._pipeline import Pipeline

# Equal texts within this much text are analysed once. Copying their values joins the window's
# answers into one array, which Arrow limits to 2 GB.
WINDOW_BYTES = 32 << 20


def _answer_window(
    pipe: Pipe, texts: pa.Array, schema: pa.Schema, advance: Callable[[float], None]
) -> pa.Table:
    encoded = pc.dictionary_encode(texts, null_encoding="encode")
    distinct = pa.record_batch([encoded.dictionary], ["text"])
    batches = []

    def take(lines: bytes) -> None:
        batches.append(pa.record_batch(from_lines(lines, schema), schema))
        advance(batches[-1].num_rows * len(texts) / distinct.num_rows)

    requests = (to_lines(rows.column(0)) for rows in slices(distinct, 0))
    pipe.stream(requests, distinct.num_rows, take)
    table = pa.Table.from_batches(batches)
    return table if distinct.num_rows == len(texts) else table.take(encoded.indices)


def answer(
    pipeline: Pipeline,
    pipe: Pipe,
    texts: pa.Array | pa.ChunkedArray,
    advance: Callable[[float], None] = lambda rows: None,
) -> tuple[pa.Table, dict[int, str]]:
    """A row for each text, and why rows failed, by position. `advance` hears of finished rows."""
    schema = answer_schema(pipeline.description["columns"])
    column = pa.table([texts.cast(pa.large_binary())], ["text"]).combine_chunks()
    windows = [
        _answer_window(pipe, window.column(0), schema, advance)
        for batch in column.to_batches()
        for window in slices(batch, 0, WINDOW_BYTES)
    ]
    table = pa.concat_tables(windows) if windows else schema.empty_table()
    failed = pc.indices_nonzero(table[ERROR_KEY].is_valid().combine_chunks())
    reasons = map(in_python_words, table[ERROR_KEY].drop_null().to_pylist())
    return table.drop_columns(ERROR_KEY), dict(zip(failed.to_pylist(), reasons, strict=True))
