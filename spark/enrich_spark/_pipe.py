"""A running `enrich pipe`."""

import os
import selectors
import subprocess
import tempfile
from collections.abc import Sequence

from ._command import ending
from ._errors import EnrichError

CHUNK_BYTES = 1 << 16
LAST_WORDS_BYTES = 2000


class Pipe:
    """The child ends when its input closes, so it cannot outlive us, however we die."""

    def __init__(self, argv: Sequence[str]) -> None:
        # A file, since a pipe that nobody reads would fill up and block the child.
        self._messages = tempfile.TemporaryFile()
        self._process = subprocess.Popen(
            argv, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._messages, bufsize=0
        )
        assert self._process.stdin and self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        os.set_blocking(self._input.fileno(), False)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def exchange(self, lines: bytes, count: int) -> bytes:
        """Sends `count` lines and returns their answers. After any failure the pipe is closed."""
        try:
            return self._exchange(memoryview(lines), count)
        except BaseException:
            # Answers still on their way would be taken for those of the next rows.
            self.close()
            raise

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for file in (self._input, self._output, self._messages):
            file.close()

    def _exchange(self, unsent: memoryview, unanswered: int) -> bytes:
        """Reads while it writes, so neither side waits for ever on a full buffer."""
        chunks = []
        with selectors.DefaultSelector() as selector:
            selector.register(self._input, selectors.EVENT_WRITE)
            selector.register(self._output, selectors.EVENT_READ)
            while unanswered > 0:
                for key, _ in selector.select():
                    if key.fileobj is self._input:
                        unsent = self._send(unsent)
                        if not unsent:
                            selector.unregister(self._input)
                    elif chunk := os.read(key.fd, CHUNK_BYTES):
                        chunks.append(chunk)
                        unanswered -= chunk.count(b"\n")
                    else:
                        raise self._death()
        return b"".join(chunks)

    def _send(self, unsent: memoryview) -> memoryview:
        try:
            return unsent[os.write(self._input.fileno(), unsent) :]
        except BlockingIOError:
            return unsent
        except BrokenPipeError:
            raise self._death() from None

    def _death(self) -> EnrichError:
        try:
            how = ending(self._process.wait(timeout=10))
        except subprocess.TimeoutExpired:
            how = "closed its pipe"
        self._messages.seek(max(0, self._messages.seek(0, os.SEEK_END) - LAST_WORDS_BYTES))
        said = self._messages.read().decode(errors="replace").strip()
        hint = "If this repeats, the machine may lack memory: raise spark.executor.memoryOverhead."
        return EnrichError(f"enrich pipe {how} before it had answered every row. {said or hint}")
