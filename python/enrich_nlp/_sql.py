"""`nlp(text)` and the macros on a DuckDB connection."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING
from uuid import uuid4

import pyarrow as pa

from ._answers import answer
from ._client.errors import EnrichError, UsageError
from ._installation import package_folder
from ._options import Names, Options, check_options
from ._pipeline import Pipeline
from ._session import Session, session_for
from ._warnings import warn

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection
    from typing_extensions import Unpack

OLDEST_DUCKDB = (1, 3)

# A function stays in its database after its connection has closed and has stopped keeping it alive.
_functions: list[object] = []
_registering = threading.Lock()


def _vectorised(session: Session) -> Callable[[pa.ChunkedArray], pa.Array]:
    def nlp(texts: pa.ChunkedArray) -> pa.Array:
        with session.pipe() as pipe:
            table, reasons = answer(session.pipeline, pipe, texts)
        for reason, count in Counter(reasons.values()).items():
            warn(f"nlp() gave NULLs for {count:,} of {len(texts):,} texts in a batch: {reason}.")
        columns = [column.combine_chunks() for column in table.columns]
        return pa.StructArray.from_arrays(columns, table.column_names)

    _functions.append(nlp)
    return nlp


def _sql_type(pipeline: Pipeline) -> str:
    fields = (f'"{column["name"]}" {column["sql"]}' for column in pipeline.description["columns"])
    return f"STRUCT({', '.join(fields)})"


def register(
    connection: DuckDBPyConnection, columns: Names | None = None, **options: Unpack[Options]
) -> None:
    """Adds `nlp(text)` and the macros to a DuckDB connection. Options are as for `enrich`.

    Nothing is stored, so the database may be read-only. A second call replaces the first's options.
    The connection's cursors have `nlp` too; register a cursor itself to give it the macros.

        register(connection, columns=["nouns"])
        connection.sql("SELECT unnest(nlp(body).nouns) FROM reviews")
    """
    import duckdb

    # The module `duckdb` stands for its default connection, and does as well.
    if not hasattr(connection, "create_function"):
        raise UsageError(f"register takes a DuckDB connection, not a {type(connection).__name__}.")
    if tuple(map(int, duckdb.__version__.split(".")[:2])) < OLDEST_DUCKDB:
        raise EnrichError(
            f"The macros need DuckDB {'.'.join(map(str, OLDEST_DUCKDB))} or later, "
            f"and this is {duckdb.__version__}. Run: pip install --upgrade duckdb"
        )
    session = session_for(check_options(columns, options))
    with _registering:
        connection.execute("DROP MACRO IF EXISTS temp.main.nlp")
        with suppress(duckdb.InvalidInputException):
            connection.remove_function("nlp")
        # Functions belong to the database, so another connection may hold the name. A temporary
        # macro then hides it from this one.
        taken = connection.execute("FROM duckdb_functions() WHERE function_name = 'nlp'").fetchall()
        name = f"_enrich_nlp_{uuid4().hex}" if taken else "nlp"
        # The types ask for enums, whose module differs between releases. Their names work in all.
        connection.create_function(  # type: ignore[call-overload]
            name,
            _vectorised(session),
            [connection.sqltype("VARCHAR")],
            connection.sqltype(_sql_type(session.pipeline)),
            type="arrow",
            null_handling="special",
        )
    if taken:
        connection.execute(f"CREATE TEMP MACRO nlp(text) AS {name}(text)")
    connection.execute((package_folder() / "sql/macros.sql").read_text(encoding="utf-8"))
