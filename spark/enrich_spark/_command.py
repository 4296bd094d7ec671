"""The command line of `enrich pipe` in an unpacked archive, and what the command says of itself."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias, TypedDict

from ._errors import EnrichError, UsageError
from ._node import find_node
from ._version import VERSION

# The layout of an archive, which is otherwise that of the npm package.
MAIN = "dist/cli/main.js"
MODELS = "model"
CUSTOM_MODEL = "custom/model"
TERMS = "custom/terms"
NODE = "bin/node"

# "VARCHAR", "INTEGER", "DOUBLE", "BOOLEAN", {"nullable": T}, {"list": T} or {"struct": {name: T}}.
ValueType: TypeAlias = "str | dict[str, ValueType]"


class Column(TypedDict):
    name: str
    type: ValueType


class Description(TypedDict):
    version: str
    pipeline: dict[str, object]
    columns: list[Column]


@dataclass(frozen=True)
class Command:
    node: str
    root: Path
    flags: tuple[str, ...] = ()

    @classmethod
    def find(cls, root: Path, flags: tuple[str, ...] = (), node: str | None = None) -> "Command":
        check_version(root, "The archive", "Build it again with: enrich-spark archive FILE.tar.gz")
        return cls(find_node(node, root / NODE), root, flags)

    def argv(self, threads: int = 1) -> list[str]:
        custom = {"model": self.root / CUSTOM_MODEL, "terms": self.root / TERMS}
        return [
            self.node,
            # By default V8 collects garbage on four threads, whatever share of the machine is ours.
            f"--v8-pool-size={threads}",
            str(self.root / MAIN),
            "pipe",
            f"--workers={threads}",
            *(f"--{name}={path}" for name, path in custom.items() if path.exists()),
            *self.flags,
        ]

    def run(self, *flags: str, lines: str = "") -> str:
        """Runs the command to its end, for small questions."""
        result = subprocess.run(
            [*self.argv(), *flags], input=lines, capture_output=True, encoding="utf-8"
        )
        if result.returncode != 0:
            kind = UsageError if result.returncode == 2 else EnrichError
            raise kind(result.stderr.strip() or f"enrich pipe {ending(result.returncode)}.")
        return result.stdout

    def describe(self) -> Description:
        description: Description = json.loads(self.run("--describe"))
        return description


def ending(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"exited with code {status}"


def check_version(root: Path, subject: str, remedy: str) -> None:
    if not (root / MAIN).is_file() or not (root / "package.json").is_file():
        raise UsageError(f"{subject} does not hold a built enrich. {remedy}")
    version = json.loads((root / "package.json").read_bytes()).get("version")
    if version != VERSION:
        raise EnrichError(
            f"{subject} holds enrich {version}, but enrich-spark is {VERSION}. {remedy}"
        )
