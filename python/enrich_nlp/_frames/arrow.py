from collections.abc import Sequence

import pyarrow as pa

from .frame import Frame, Texts


class ArrowFrame(Frame):
    """A table or a record batch."""

    @property
    def names(self) -> Sequence[object]:
        return list(self._frame.schema.names)

    def texts(self, position: int) -> Texts:
        return self._as_texts(position, self._frame.column(position))

    def with_columns(self, columns: pa.Table) -> pa.Table | pa.RecordBatch:
        frame = self._frame
        is_table = isinstance(frame, pa.Table)
        added = [column if is_table else column.combine_chunks() for column in columns.columns]
        schema = pa.schema([*frame.schema, *columns.schema], frame.schema.metadata)
        return type(frame).from_arrays([*frame.columns, *added], schema=schema)
