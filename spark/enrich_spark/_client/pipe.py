"""A running `enrich pipe`."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from .command import ending
from .errors import EnrichError

CHUNK_BYTES = 1 << 16
# Answers are handed on in blocks of about this size, which are read sooner than a worker runs dry.
BLOCK_BYTES = 1 << 20
LAST_WORDS_BYTES = 2000


class Pipe:
    """The child ends when its input closes, so it cannot outlive us, however we die.

    After any failure or interruption the pipe is closed: answers still on their way would be taken
    for those of the next rows. `memory_remedy` is what to try if the child dies without a word.
    """

    def __init__(self, argv: Sequence[str], memory_remedy: str = "use fewer workers") -> None:
        self._memory_remedy = memory_remedy
        # A file, since a pipe that nobody reads would fill up and block the child.
        self._messages = tempfile.TemporaryFile()
        self._process = subprocess.Popen(
            argv,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._messages,
            bufsize=0,
            # A Ctrl-C that is meant for other work must not reach an idle child.
            start_new_session=True,
        )
        assert self._process.stdin and self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        self._sender: threading.Thread | None = None
        self._send_error: Exception | None = None

    @property
    def alive(self) -> bool:
        """False in a forked process too, which cannot wait for its parent's child."""
        return self._process.poll() is None

    def exchange(self, lines: bytes, count: int) -> bytes:
        """Sends `count` lines and returns their answers."""
        blocks: list[bytes] = []
        self.stream([lines], count, blocks.append)
        return b"".join(blocks)

    def stream(self, requests: Iterable[bytes], count: int, take: Callable[[bytes], None]) -> None:
        """Sends `count` lines, and calls `take` with blocks of whole answers, in order."""
        try:
            if count == 1:
                # No answer comes before the line's end, so there is nothing to read meanwhile.
                self._send(requests)
            else:
                self._sender = threading.Thread(target=self._send, args=[requests], daemon=True)
                self._sender.start()
            self._receive(count, take)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._kill()
        self._process.wait()
        if self._sender and self._sender.is_alive():
            self._sender.join()
        for file in (self._input, self._output, self._messages):
            file.close()

    def _kill(self) -> None:
        if sys.platform == "win32":
            self._process.kill()
        elif self.alive:
            # The whole group, since `node` may be a version manager's script.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def _send(self, requests: Iterable[bytes]) -> None:
        """Leaves every failure for the reader to report, who will find the output closed."""
        try:
            for request in requests:
                unsent = memoryview(request)
                while unsent:
                    unsent = unsent[os.write(self._input.fileno(), unsent) :]
        except BrokenPipeError:
            pass
        except Exception as error:
            self._send_error = error
            self._kill()

    def _receive(self, unanswered: int, take: Callable[[bytes], None]) -> None:
        held = bytearray()
        while unanswered > 0:
            chunk = os.read(self._output.fileno(), CHUNK_BYTES)
            if not chunk:
                raise self._send_error or self._death()
            held += chunk
            answered = chunk.count(b"\n")
            unanswered -= answered
            if answered and (unanswered == 0 or len(held) >= BLOCK_BYTES):
                end = held.rindex(b"\n") + 1
                take(bytes(memoryview(held)[:end]))
                held = held[end:]

    def _death(self) -> EnrichError:
        try:
            how = ending(self._process.wait(timeout=10))
        except subprocess.TimeoutExpired:
            how = "closed its pipe"
        self._messages.seek(max(0, self._messages.seek(0, os.SEEK_END) - LAST_WORDS_BYTES))
        said = self._messages.read().decode(errors="replace").strip()
        hint = f"If this repeats, the machine may lack memory: {self._memory_remedy}."
        return EnrichError(f"enrich pipe {how} before it had answered every row. {said or hint}")
