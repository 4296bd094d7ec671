"""One text at a time."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from ._client.arrow import ERROR_KEY
from ._client.errors import EnrichError, UsageError
from ._highlight import highlight
from ._options import Names, Options, check_options, in_python_words
from ._session import session_for

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The first of these that was computed is highlighted.
SPAN_COLUMNS = ("entities", "terms", "personal_data")


# Any: each column has a type of its own, and the options choose the columns.
class Analysis(dict[str, Any]):
    """The columns of one text, as keys and as attributes. A notebook shows its entities."""

    def __init__(self, text: str | None, columns: dict[str, Any]) -> None:
        super().__init__(columns)
        self.text = text

    def __getattr__(self, name: str) -> Any:
        if name in self:
            return self[name]
        raise AttributeError(f'There is no column "{name}". The columns are: {", ".join(self)}.')

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def _repr_html_(self) -> str | None:
        spans = next((self[name] for name in SPAN_COLUMNS if name in self), None)
        return None if self.text is None or spans is None else highlight(self.text, spans)


def analyze(text: str | None, columns: Names | None = None, **options: Unpack[Options]) -> Analysis:
    """Returns the columns of one text; None or NaN gives None in each. Options are as for `enrich`.

    The first call starts a process, which later calls with the same options use again.
    A text that cannot be analysed raises EnrichError.

        analyze("Maria Okafor painted the old bridges in Lisbon.").nouns
    """
    if _is_missing(text):
        text = None
    elif not isinstance(text, str):
        raise UsageError(
            f"analyze takes one string, not a {type(text).__name__}. For many texts, use enrich."
        )
    # Half a surrogate pair is sent as it is, to fail as it does in a frame.
    line = json.dumps({"text": text}, ensure_ascii=False).encode(errors="surrogatepass") + b"\n"
    session = session_for(check_options(columns, options))
    with session.pipe() as pipe:
        answer = json.loads(pipe.exchange(line, 1))
    if ERROR_KEY in answer:
        raise EnrichError(f"Nothing was analysed: {in_python_words(answer[ERROR_KEY])}.")
    values = {}
    for column in session.pipeline.description["columns"]:
        value = answer[column["name"]]
        # JSON writes 1.0 as 1.
        is_float = column["type"] == "DOUBLE" and value is not None
        values[column["name"]] = float(value) if is_float else value
    return Analysis(text, values)


def _is_missing(value: object) -> bool:
    """None, NaN, or pandas' NA, without importing pandas."""
    is_nan = isinstance(value, float) and value != value
    return value is None or is_nan or type(value).__name__ == "NAType"
