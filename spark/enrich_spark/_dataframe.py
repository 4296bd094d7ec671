"""The driver's side. PySpark is imported late, so that an archive can be built without it."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ._client.arrow import answer_schema
from ._client.command import to_flags
from ._client.errors import UsageError
from ._client.names import find_column, refuse_clashes
from ._command import Command
from ._executor import Options, run_task
from ._shipping import ship

if TYPE_CHECKING:
    from pyspark.sql import DataFrame


def _text_index(df: "DataFrame", text: str) -> int:
    from pyspark.sql.types import StringType

    fields = df.schema.fields
    index = find_column([field.name for field in fields], text)
    if index is None:
        strings = [field.name for field in fields if isinstance(field.dataType, StringType)]
        raise UsageError(
            f'There is no column "{text}". '
            f"Set the option text to a string column: {', '.join(strings) or 'there is none'}."
        )
    kind = fields[index].dataType
    if not isinstance(kind, StringType):
        raise UsageError(f'The column "{text}" is {kind.simpleString()}. Cast it to string.')
    return index


def enrich(
    df: "DataFrame",
    text: str = "text",
    columns: str | Sequence[str] | None = None,
    *,
    pos: str | Sequence[str] | None = None,
    markup: str | None = None,
    mask: str | Sequence[str] | None = None,
    max_chars: int | None = None,
    error_column: str = "error",
    archive: str | os.PathLike[str] | None = None,
    model: str | os.PathLike[str] | None = None,
    terms: str | os.PathLike[str] | None = None,
    terms_match: str | None = None,
    language: str | None = None,
    node: str | None = None,
) -> "DataFrame":
    """Returns `df` with enrich's columns added, and `error_column`: why a row's columns are NULL.

    `columns`, `pos`, `markup`, `mask`, `max_chars`, `model`, `terms`, `terms_match` and `language`
    are as in the table job.
    `archive` is a path or URI made by `enrich-spark archive`; without it, one is built from the
    enrich installed on the driver. `node` is the path of Node on every machine.

    No Spark job runs until the result is used. Wrong options raise EnrichError at once.

        enrich(talks, text="transcript", columns=["nouns", "entities"]).write.saveAsTable("nlp")
    """
    from pyspark import SparkFiles
    from pyspark.sql.pandas.types import from_arrow_schema
    from pyspark.sql.types import StructType

    if not hasattr(df.sparkSession, "sparkContext"):
        raise UsageError("Spark Connect is not supported. Use a classic session or spark-submit.")
    text_index = _text_index(df, text)
    name = ship(
        df.sparkSession.sparkContext,
        None if archive is None else os.fspath(archive),
        None if model is None else Path(model),
        None if terms is None else Path(terms),
        node,
    )
    flags = to_flags(
        {
            "columns": columns,
            "language": language,
            "pos": pos,
            "markup": markup,
            "mask": mask,
            "terms_match": terms_match,
            "max_chars": max_chars,
        }
    )
    description = Command.find(Path(SparkFiles.get(name)), flags, node).describe()
    added = [*(column["name"] for column in description["columns"]), error_column]
    remedy = "Rename or drop yours, or choose other columns or another error column."
    refuse_clashes(df.columns, added, remedy, fold_case=True)

    # mapInArrow looks columns up by name, which fails for a repeated name or one with a dot.
    source = df.toDF(*(f"_{index}" for index in range(len(df.columns))))
    answers = from_arrow_schema(answer_schema(description["columns"]))
    task = partial(run_task, Options(name, flags, node, description), text_index)
    result = source.mapInArrow(task, StructType([*source.schema, *answers]))
    return result.toDF(*df.columns, *added)
