"""The kinds of frame. None of their libraries is imported unless the user has imported it."""

import sys
from collections.abc import Sequence

import pyarrow as pa

from .._client.errors import UsageError
from .._client.names import find_column
from .arrow import ArrowFrame
from .duckdb import RelationFrame
from .frame import Frame
from .pandas import PandasFrame
from .polars import PolarsFrame

MOST_NAMED = 20
CONVERSIONS = {
    "Series": "Call .to_frame() on it first.",
    "LazyFrame": "Call .collect() on it first.",
    "RecordBatchReader": "Call .read_all() on it first.",
    "str": "For one text, use analyze.",
    "list": 'Make a frame of it first, as in pandas.DataFrame({"text": texts}).',
}


def _is_a(frame: object, library: str, name: str) -> bool:
    return isinstance(frame, getattr(sys.modules.get(library), name, ()))


def adapt(frame: object) -> Frame:
    if isinstance(frame, pa.Table | pa.RecordBatch):
        return ArrowFrame(frame)
    if _is_a(frame, "pandas", "DataFrame"):
        return PandasFrame(frame)
    if _is_a(frame, "polars", "DataFrame"):
        return PolarsFrame(frame)
    if _is_a(frame, "duckdb", "DuckDBPyRelation"):
        return RelationFrame(frame)
    kind = type(frame)
    is_spark = kind.__module__.startswith("pyspark")
    remedy = "For Spark, use enrich_spark." if is_spark else CONVERSIONS.get(kind.__name__, "")
    raise UsageError(
        "enrich takes a pandas or Polars DataFrame, an Arrow table or a DuckDB relation, "
        f"not a {kind.__name__}. {remedy}".strip()
    )


def text_position(names: Sequence[object], text: str) -> int:
    if isinstance(text, list):
        raise UsageError("text takes the name of one column. Join the columns into one first.")
    position = find_column(names, text)
    if position is None:
        shown = [*map(repr, names[:MOST_NAMED]), *(["…"] if len(names) > MOST_NAMED else [])]
        raise UsageError(
            f'There is no column "{text}". Set text to one of: {", ".join(shown) or "none"}.'
        )
    return position
