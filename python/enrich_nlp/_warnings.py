import inspect
import warnings
from collections.abc import Mapping

MOST_SHOWN = 3


class EnrichWarning(UserWarning):
    """Some rows got NULLs, or enrich made a guess."""


def warn(message: str) -> None:
    """Points at the user's line, and is shown every time: the same cell may run on other data."""
    frame = inspect.currentframe()
    while frame and frame.f_back and frame.f_globals["__name__"].startswith(f"{__package__}."):
        frame = frame.f_back
    assert frame
    place = frame.f_code.co_filename, frame.f_lineno
    warnings.warn_explicit(message, EnrichWarning, *place, frame.f_globals.get("__name__", ""))


def warn_of_rows(reasons: Mapping[int, str], rows: int, remedy: str = "") -> None:
    """`reasons` says why rows failed, by position. No text is quoted."""
    if reasons:
        shown = [f"Position {row}: {reasons[row]}." for row in sorted(reasons)[:MOST_SHOWN]]
        count = f"{len(reasons):,} of {rows:,} rows could not be analysed and got NULLs."
        warn(" ".join([count, *shown, remedy]).strip())
