"""One line that is written over, in a terminal or a notebook."""

import sys
import time
from typing import TextIO

QUIET_SECONDS = 1.0
REDRAW_SECONDS = 0.2


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


class Progress:
    """With `shown` None, it appears where someone is watching, once the work has taken a while."""

    def __init__(self, total: int, shown: bool | None) -> None:
        in_notebook = type(sys.stdout).__module__.startswith(("ipykernel", "marimo"))
        # A notebook paints stderr red.
        stream: TextIO | None = sys.stdout if in_notebook else sys.stderr
        watched = in_notebook or bool(stream and stream.isatty())
        self._stream = stream if (watched if shown is None else shown) else None
        self._total, self._done, self._width = total, 0.0, 0
        self._started = time.monotonic()
        self._next_draw = self._started + (0 if shown else QUIET_SECONDS)

    def advance(self, rows: float) -> None:
        self._done += rows
        now = time.monotonic()
        if now >= self._next_draw:
            self._next_draw = now + REDRAW_SECONDS
            left = (now - self._started) * max(0, self._total / self._done - 1)
            self._draw(f" ({self._done / self._total:.0%}), about {_duration(left)} left")

    def close(self) -> None:
        if self._width:
            self._draw(f" in {_duration(time.monotonic() - self._started)}", "\n")

    def _draw(self, tail: str, end: str = "") -> None:
        if self._stream:
            line = f"enrich: {self._done:,.0f} of {self._total:,} rows{tail}"
            print(f"\r{line.ljust(self._width)}", end=end, file=self._stream, flush=True)
            self._width = len(line)
