"""What runs in Spark's Python workers."""

import socket
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from ._client.arrow import answer_schema, from_lines, slices, to_lines
from ._client.command import Description
from ._client.errors import EnrichError
from ._client.pipe import Pipe
from ._command import Command


@dataclass(frozen=True)
class Options:
    """All that the driver sends with a task."""

    archive: str
    flags: tuple[str, ...]
    node: str | None
    expected: Description


# Spark reuses a Python worker for one task after another, and so its child.
_running: tuple[object, Pipe] | None = None


def _pipe_for(options: Options, root: Path, threads: int) -> Pipe:
    global _running
    key = (options, root, threads)
    if _running:
        running_key, pipe = _running
        if running_key == key and pipe.alive:
            return pipe
        pipe.close()
    command = Command.find(root, options.flags, options.node)
    if command.describe() != options.expected:
        raise EnrichError(
            f"The archive on {socket.gethostname()} holds another pipeline than the driver's. "
            "Do not replace an archive while an application uses it; start the application again."
        )
    _running = key, Pipe(command.argv(threads), "raise spark.executor.memoryOverhead")
    return _running[1]


def add_columns(
    options: Options, text: int, batches: Iterable[pa.RecordBatch], root: Path, threads: int
) -> Iterator[pa.RecordBatch]:
    """Nothing is in flight at a `yield`, so a task that stops early leaves the pipe clean."""
    schema = answer_schema(options.expected["columns"])
    pipe = None
    for batch in batches:
        for rows in slices(batch, text):
            pipe = pipe or _pipe_for(options, root, threads)
            answers = pipe.exchange(to_lines(rows.column(text)), rows.num_rows)
            yield pa.RecordBatch.from_arrays(
                [*rows.columns, *from_lines(answers, schema)],
                schema=pa.schema([*rows.schema, *schema]),
            )


def run_task(
    options: Options, text: int, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    from pyspark import SparkFiles, TaskContext

    task = TaskContext.get()
    assert task
    return add_columns(options, text, batches, Path(SparkFiles.get(options.archive)), task.cpus())
