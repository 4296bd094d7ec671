"""The command line of `enrich pipe` in an unpacked archive."""

import json
from dataclasses import dataclass
from pathlib import Path

from ._client.command import Description, run
from ._client.errors import EnrichError, UsageError
from ._client.package import MAIN
from ._client.version import VERSION
from ._node import find_node

# The layout of an archive, which is otherwise that of the npm package.
CUSTOM_MODEL = "custom/model"
TERMS = "custom/terms"
NODE = "bin/node"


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
        return run([*self.argv(), *flags], lines).stdout

    def describe(self) -> Description:
        description: Description = json.loads(self.run("--describe"))
        return description


def check_version(root: Path, subject: str, remedy: str) -> None:
    if not (root / MAIN).is_file() or not (root / "package.json").is_file():
        raise UsageError(f"{subject} does not hold a built enrich. {remedy}")
    version = json.loads((root / "package.json").read_bytes()).get("version")
    if version != VERSION:
        raise EnrichError(
            f"{subject} holds enrich {version}, but enrich-spark is {VERSION}. {remedy}"
        )
