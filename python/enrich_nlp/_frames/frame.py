from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeAlias

import pyarrow as pa

from .._client.errors import UsageError

# The texts, and why a cell that is NULL among them was no text, by position.
Texts: TypeAlias = tuple[pa.Array | pa.ChunkedArray, dict[int, str]]

TEXT_TYPES = ("string", "large_string", "string_view")


class Frame(ABC):
    """What `enrich` needs of a kind of frame. The user's own is never changed."""

    # Whether names that differ only in letter case are one name.
    folds_case = False

    # Any: the kind's library is optional, and so are its types.
    def __init__(self, frame: Any) -> None:
        self._frame = frame

    @property
    def names(self) -> Sequence[object]:
        return list(self._frame.columns)

    def opened(self) -> AbstractContextManager[None]:
        """`texts` and `with_columns` are called inside this."""
        return nullcontext()

    @abstractmethod
    def texts(self, position: int) -> Texts: ...

    @abstractmethod
    def with_columns(self, columns: pa.Table) -> Any:
        """A frame of the same kind."""

    def _as_texts(self, position: int, values: pa.Array | pa.ChunkedArray) -> Texts:
        # Readers give a column of empty cells any type.
        if values.null_count == len(values):
            return pa.nulls(len(values), pa.string()), {}
        kind = values.type.value_type if pa.types.is_dictionary(values.type) else values.type
        if str(kind) not in TEXT_TYPES:
            raise self._no_text(position, kind)
        return values.cast(pa.large_string()), {}

    def _no_text(self, position: int, kind: object) -> UsageError:
        return UsageError(
            f'The column "{self.names[position]}" holds {kind}, not text. '
            "Set text to another column, or cast this one to strings."
        )
