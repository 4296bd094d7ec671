"""The flags of `enrich pipe`, and what the command says of itself."""

import subprocess
from collections.abc import Mapping, Sequence
from typing import TypeAlias, TypedDict

from .errors import EnrichError, UsageError

# "VARCHAR", "INTEGER", "DOUBLE", "BOOLEAN", {"nullable": T}, {"list": T} or {"struct": {name: T}}.
ValueType: TypeAlias = "str | dict[str, ValueType]"
FlagValue: TypeAlias = str | int | Sequence[str] | None


class Column(TypedDict):
    name: str
    type: ValueType
    sql: str


class Description(TypedDict):
    """What `--describe` prints."""

    version: str
    pipeline: dict[str, object]
    columns: list[Column]


def to_flags(options: Mapping[str, FlagValue]) -> tuple[str, ...]:
    """`max_chars=9` becomes `--max-chars=9`; None is left out."""
    return tuple(
        f"--{name.replace('_', '-')}={value if isinstance(value, str | int) else ','.join(value)}"
        for name, value in options.items()
        if value is not None
    )


def run(argv: Sequence[str], lines: str = "") -> subprocess.CompletedProcess[str]:
    """Runs the command to its end, for small questions."""
    result = subprocess.run(argv, input=lines, capture_output=True, encoding="utf-8")
    if result.returncode != 0:
        kind = UsageError if result.returncode == 2 else EnrichError
        raise kind(result.stderr.strip() or f"enrich pipe {ending(result.returncode)}.")
    return result


def ending(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"exited with code {status}"
