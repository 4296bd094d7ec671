"""A whole frame at a time."""

from __future__ import annotations

from contextlib import closing
from typing import TYPE_CHECKING, TypeVar

import pyarrow as pa

from ._answers import answer
from ._client.names import refuse_clashes
from ._frames import adapt, text_position
from ._options import Names, Options, check_options
from ._other_languages import warn_of_other_languages
from ._pipeline import Pipeline
from ._progress import Progress
from ._warnings import warn_of_rows

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Not bound to the four kinds, since a user has the types of only some of them.
Kind = TypeVar("Kind")

CLASH_REMEDY = "Rename or drop yours, or choose other columns."


def enrich(
    frame: Kind,
    text: str = "text",
    columns: Names | None = None,
    *,
    error_column: str | None = None,
    progress: bool | None = None,
    **options: Unpack[Options],
) -> Kind:
    """Returns a copy of `frame` with enrich's columns added, as native lists and structs.

    `frame` is a pandas or Polars DataFrame, an Arrow table or a DuckDB relation, and `text` names
    its column of texts. `columns` and the options `language`, `pos`, `markup`, `mask`, `model`,
    `terms`, `terms_match`, `max_chars` and `workers` are the table job's flags.

    None and NaN give NULLs. A row that cannot be analysed gives NULLs and an EnrichWarning, and
    the reason in `error_column` if that is given. `progress` forces the progress line on or off.
    A wrong option raises EnrichError before any work is done.

        enrich(reviews, text="body", columns=["nouns", "entities"]).explode("nouns")
    """
    source = adapt(frame)
    position = text_position(source.names, text)
    pipeline = Pipeline.resolve(check_options(columns, options))
    added = [*pipeline.columns, *([error_column] if error_column else [])]
    refuse_clashes(source.names, added, CLASH_REMEDY, fold_case=source.folds_case)

    with closing(pipeline.start()) as pipe, source.opened():
        texts, unreadable = source.texts(position)
        warn_of_other_languages(pipeline, texts)
        with closing(Progress(len(texts), progress)) as line:
            table, failed = answer(pipeline, pipe, texts, line.advance)
        reasons = {**failed, **unreadable}
        if error_column:
            errors = pa.array(map(reasons.get, range(len(texts))), pa.string())
            table = table.append_column(error_column, errors)
        result: Kind = source.with_columns(table)
    remedy = "" if error_column else 'Add error_column="error" to get the reason in each row.'
    warn_of_rows(reasons, len(texts), remedy)
    return result
