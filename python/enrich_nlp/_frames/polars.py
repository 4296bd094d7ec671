import pyarrow as pa

from .frame import Frame, Texts


class PolarsFrame(Frame):
    def texts(self, position: int) -> Texts:
        return self._as_texts(position, self._frame.to_series(position).to_arrow())

    def with_columns(self, columns: pa.Table) -> object:
        import polars

        return self._frame.hstack(polars.DataFrame(columns))
