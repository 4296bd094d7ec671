from collections.abc import Iterator
from contextlib import contextmanager, suppress
from uuid import uuid4

import pyarrow as pa

from .._client.errors import UsageError
from .frame import Frame, Texts


class RelationFrame(Frame):
    """The rows stay in DuckDB, in temporary tables, since a trip through Arrow would change types.

    The relation runs once: a second run of a sample or a join could give other rows, or another
    order. A relation does not tell its connection, so all SQL goes through its `query`.
    """

    folds_case = True

    def __init__(self, frame: object) -> None:
        super().__init__(frame)
        self._name = f"_enrich_{uuid4().hex}"
        self._view, self._copy = f"{self._name}_view", f"{self._name}_copy"

    @contextmanager
    def opened(self) -> Iterator[None]:
        import duckdb

        try:
            self._frame.query(self._view, f"CREATE TEMP TABLE {self._copy} AS FROM {self._view}")
            yield
        finally:
            # This fails only in a transaction that has failed, whose rollback drops them.
            with suppress(duckdb.Error):
                self._frame.query(self._view, f"DROP TABLE IF EXISTS temp.{self._copy}")
                self._frame.query(self._view, f"DROP VIEW IF EXISTS {self._view}")

    def texts(self, position: int) -> Texts:
        # Sorted, since a user may have told DuckDB to keep no order. A column may be called rowid.
        query = f"SELECT #{position + 1}, row_number() OVER () FROM temp.{self._copy} ORDER BY 2"
        table = self._frame.query(self._view, query).to_arrow_table()
        try:
            return self._as_texts(position, table.column(0))
        except UsageError:
            raise self._no_text(position, self._frame.types[position]) from None

    def with_columns(self, columns: pa.Table) -> object:
        # DuckDB finds the table in the variable of that name.
        _enrich_columns = columns  # noqa: F841
        joined = f"FROM temp.{self._copy} POSITIONAL JOIN _enrich_columns"
        self._frame.query(self._view, f"CREATE TEMP TABLE {self._name} AS {joined}")
        return self._frame.query(self._view, f"FROM temp.{self._name}")
