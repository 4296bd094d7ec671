"""Hands Spark the archive and this package, once for each application."""

import atexit
import hashlib
import shutil
import tempfile
import zipfile
from functools import cache
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlparse
from weakref import WeakKeyDictionary

from ._archive import build_archive, check_suffix
from ._client.errors import UsageError

if TYPE_CHECKING:
    from pyspark import SparkContext

_shipped: "WeakKeyDictionary[SparkContext, set[str]]" = WeakKeyDictionary()


@cache
def _outbox() -> Path:
    """Executors may start at any time, and fetch from here for as long as the driver lives."""
    folder = tempfile.mkdtemp(prefix="enrich-spark-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _name(content: bytes) -> str:
    return f"enrich-{hashlib.sha256(content).hexdigest()[:16]}"


def _snapshot(archive: Path) -> tuple[str, str]:
    """Spark knows a file by its name, so the name must change when the archive is rebuilt."""
    if not archive.is_file():
        raise UsageError(f"{archive} is not a file. Build it with: enrich-spark archive {archive}")
    content = archive.read_bytes()
    name = _name(content)
    copy = _outbox() / f"{name}.tar.gz"
    if not copy.exists():
        copy.write_bytes(content)
    return copy.as_uri(), name


@cache
def _own_code() -> str:
    path = _outbox() / "enrich_spark_code.zip"
    with zipfile.ZipFile(path, "w") as code:
        for package in ("enrich_spark", "enrich_spark._client"):
            for file in resources.files(package).iterdir():
                if file.name.endswith(".py"):
                    code.writestr(f"{package.replace('.', '/')}/{file.name}", file.read_bytes())
    return str(path)


def _locate(archive: str) -> tuple[str, str]:
    check_suffix(archive)
    address = urlparse(archive)
    if address.scheme == "file":
        return _snapshot(Path(unquote(address.path)))
    return (archive, _name(archive.encode())) if ":/" in archive else _snapshot(Path(archive))


def ship(
    context: "SparkContext",
    archive: str | None,
    model: Path | None,
    terms: Path | None,
    node: str | None,
) -> str:
    """Returns the name that SparkFiles knows the unpacked archive by. With none, builds one."""
    if archive is None:
        with tempfile.TemporaryDirectory(prefix="enrich-spark-") as folder:
            built = Path(folder, "enrich.tar.gz")
            build_archive(built, model=model, terms=terms, run_with=node)
            uri, name = _snapshot(built)
    elif model or terms:
        raise UsageError(
            "An archive brings its own model and dictionary. "
            "Give them to enrich-spark archive, or leave the archive out."
        )
    else:
        uri, name = _locate(archive)
    if context not in _shipped:
        context.addPyFile(_own_code())
        _shipped[context] = set()
    if name not in _shipped[context]:
        context.addArchive(f"{uri}#{name}")
        _shipped[context].add(name)
    return name
