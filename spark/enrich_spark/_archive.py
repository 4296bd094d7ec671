"""Packs the part of an installed enrich that `enrich pipe` needs. Downloads nothing."""

import gzip
import os
import shutil
import tarfile
import tempfile
from pathlib import Path

from ._client.errors import EnrichError, UsageError
from ._client.package import MAIN, copy_pipe, find_library
from ._client.version import VERSION
from ._command import CUSTOM_MODEL, NODE, TERMS, Command, check_version
from ._node import find_node

SUFFIXES = (".tar.gz", ".tgz")
INSTALL = f"Install enrich {VERSION} with npm, or give enrich-spark archive --package FOLDER."


def find_package() -> Path:
    """The checkout that holds this file, else the project's enrich, else that on PATH."""
    candidates = [Path(__file__).resolve().parent.parent.parent, find_library("enrich", Path.cwd())]
    if command := shutil.which("enrich"):
        candidates.extend(Path(command).resolve().parents)
    for folder in candidates:
        if folder and (folder / MAIN).is_file():
            return folder
    raise EnrichError(f"The npm package enrich was not found. {INSTALL}")


def _write_tar(folder: Path, out: Path) -> None:
    """Equal contents give equal bytes, and `out` is replaced only by a whole archive."""

    def normalise(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.mode = 0o755 if entry.isdir() or entry.name == NODE else 0o644
        entry.uid = entry.gid = entry.mtime = 0
        entry.uname = entry.gname = ""
        return entry

    partial = out.with_name(f".{out.name}.{os.getpid()}.partial")
    try:
        with (
            partial.open("wb") as file,
            gzip.GzipFile("", "wb", compresslevel=3, fileobj=file, mtime=0) as packed,
            tarfile.open(fileobj=packed, mode="w") as tar,
        ):
            for path in sorted(folder.iterdir()):
                tar.add(path, path.name, filter=normalise)
        partial.replace(out)
    finally:
        partial.unlink(missing_ok=True)


def check_suffix(archive: str) -> None:
    if not archive.endswith(SUFFIXES):
        raise UsageError(f"{archive} must end in .tar.gz: Spark unpacks an archive by its name.")


def build_archive(
    out: Path,
    *,
    model: Path | None = None,
    terms: Path | None = None,
    node: Path | None = None,
    package: Path | None = None,
    run_with: str | None = None,
) -> None:
    """Writes the archive once its contents have analysed a text. `node` is the binary to carry."""
    check_suffix(str(out))
    if not out.parent.is_dir():
        raise UsageError(f"The folder {out.parent} does not exist. Create it first.")
    package = (package or find_package()).resolve()
    check_version(package, str(package), INSTALL)
    files = {CUSTOM_MODEL: model, TERMS: terms, NODE: node}
    with tempfile.TemporaryDirectory(prefix="enrich-archive-") as folder:
        root = Path(folder)
        for name, source in files.items():
            if source:
                if not source.is_file():
                    raise UsageError(f"{source} is not a file. Check the path.")
                (root / name).parent.mkdir(exist_ok=True)
                shutil.copyfile(source, root / name)
        copy_pipe(package, root)
        try:
            command = Command(find_node(run_with, node and node.absolute()), root)
            command.run("--columns=all", lines='{"text": "Dogs bark."}\n')
        except EnrichError as error:
            message = str(error)
            for name, source in files.items():
                message = message.replace(str(root / name), str(source))
            raise type(error)(message) from None
        _write_tar(root, out)
