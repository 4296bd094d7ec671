"""The part of the npm package that `enrich pipe` needs."""

import json
import shutil
from collections.abc import Iterable
from pathlib import Path

from .errors import EnrichError

MAIN = "dist/cli/main.js"
MODELS = "model"

# Those that serve only other commands, DuckDB's binary among them. A new dependency is carried
# until it is listed here, since one that is loaded late would be missed only by some texts.
OTHER_LIBRARIES = {
    "@duckdb/node-api",
    "duckdb-2",
    "fastify",
    "jsonc-parser",
    "light-my-request",
    "picomatch",
    "saxes",
    "string-width",
    "yauzl",
    "zod",
}
UNNEEDED = shutil.ignore_patterns("node_modules", ".*", "*.ts", "*.map", "*.tsbuildinfo")


def find_library(name: str, start: Path) -> Path | None:
    """Looks for a package as Node does."""
    folders = (folder / "node_modules" / name for folder in (start, *start.parents))
    return next((folder.resolve() for folder in folders if folder.is_dir()), None)


def _dependencies(package: Path) -> list[str]:
    return list(json.loads((package / "package.json").read_bytes()).get("dependencies", {}))


def _copy_libraries(
    names: Iterable[str], source: Path, target: Path, above: frozenset[Path] = frozenset()
) -> None:
    """Nests each library's own dependencies inside it, where no two versions can clash."""
    for name in names:
        library = find_library(name, source)
        if library is None:
            raise EnrichError(f"{source} lacks its dependency {name}. Run npm install.")
        if library not in above:
            copy = shutil.copytree(library, target / "node_modules" / name, ignore=UNNEEDED)
            _copy_libraries(_dependencies(library), library, Path(copy), above | {library})


def copy_pipe(package: Path, target: Path) -> None:
    """Fills the folder `target`, in the package's own layout. Nothing in it is native code."""
    for name in ("package.json", "LICENSE"):
        shutil.copyfile(package / name, target / name)
    shutil.copytree(package / MODELS, target / MODELS)
    shutil.copytree(package / "dist", target / "dist", ignore=UNNEEDED)
    libraries = [name for name in _dependencies(package) if name not in OTHER_LIBRARIES]
    _copy_libraries(libraries, package, target)
