import pyarrow as pa

from .frame import Frame, Texts


def _cell_by_cell(cells: list[object], missing: list[bool]) -> Texts:
    """For Python objects of mixed kinds, as a spreadsheet gives: only the odd cells fail."""
    texts: list[bytes | None] = [None] * len(cells)
    unreadable = {}
    for row, cell in enumerate(cells):
        if isinstance(cell, str):
            texts[row] = cell.encode(errors="surrogatepass")
        elif isinstance(cell, bytes):
            texts[row] = cell
        elif not missing[row]:
            unreadable[row] = f"the value is of type {type(cell).__name__}, not text"
    return pa.array(texts, pa.large_binary()), unreadable


class PandasFrame(Frame):
    def texts(self, position: int) -> Texts:
        column = self._frame.iloc[:, position]
        is_arrow = hasattr(column.dtype, "pyarrow_dtype")
        if is_arrow or getattr(column.dtype, "storage", "python") != "python":
            return self._as_texts(position, pa.array(column))
        if column.dtype.kind != "O" and column.notna().any():
            raise self._no_text(position, column.dtype)
        cells = column.astype(object)
        try:
            return pa.array(cells, pa.large_string(), from_pandas=True), {}
        except (pa.ArrowException, UnicodeError):
            return _cell_by_cell(cells.tolist(), cells.isna().tolist())

    def with_columns(self, columns: pa.Table) -> object:
        from pandas.arrays import ArrowExtensionArray

        # Arrays, since a Series would be aligned by the index, which may repeat.
        arrays = {name: ArrowExtensionArray(columns[name]) for name in columns.column_names}
        return self._frame.assign(**arrays)
