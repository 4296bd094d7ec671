"""Processes that stay between calls, for callers who bring a few texts at a time."""

import atexit
import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache

from ._client.errors import EnrichError
from ._client.pipe import Pipe
from ._options import FILES
from ._pipeline import Pipeline

# Each holds a model in memory. Past this many the one that was used longest ago ends.
MOST_PROCESSES = 4


class Session:
    """One pipeline, whose process starts when it is needed. Threads take turns at it."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline
        self._pipe: Pipe | None = None
        self._turn = threading.Lock()

    @contextmanager
    def pipe(self) -> Iterator[Pipe]:
        with self._turn:
            if not self._pipe or not self._pipe.alive:
                self._pipe = self._restart()
            _note_use(self)
            yield self._pipe

    def rest(self) -> bool:
        """Ends the process, unless it is at work."""
        if not self._turn.acquire(blocking=False):
            return False
        try:
            if self._pipe:
                self._pipe.close()
        finally:
            self._turn.release()
        return True

    def _restart(self) -> Pipe:
        if self._pipe:
            self._pipe.close()
        if not self.pipeline.is_current():
            _session.cache_clear()
            raise EnrichError(
                "The model or the dictionary has changed while it was in use. "
                "To go on with the new one, call register or analyze again."
            )
        return self.pipeline.start()


# In the order of their last use.
_running: dict[Session, None] = {}


def _note_use(session: Session) -> None:
    _running.pop(session, None)
    _running[session] = None
    _rest_all_but(MOST_PROCESSES)


def _rest_all_but(count: int) -> None:
    for session in list(_running)[: max(0, len(_running) - count)]:
        if session.rest():
            _running.pop(session, None)


atexit.register(_rest_all_but, 0)


@lru_cache(maxsize=64)
def _session(options: tuple[tuple[str, str], ...], files: tuple[object, ...]) -> Session:
    return Session(Pipeline.resolve(dict(options)))


def _state(path: str) -> object:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def session_for(options: Mapping[str, str]) -> Session:
    """The same session for the same options, until a file that they name is changed."""
    files = tuple(_state(options[name]) for name in FILES if name in options)
    return _session(tuple(sorted(options.items())), files)
