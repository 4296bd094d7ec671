"""This package's wheel, made again from its installed files."""

import csv
import io
import zipfile
from importlib import metadata
from pathlib import Path

from ._warnings import warn

# What the installer added. direct_url.json holds a path or an address of the user's.
NOT_IN_A_WHEEL = {"INSTALLER", "REQUESTED", "direct_url.json", "uv_cache.json"}


def write_own_wheel(folder: Path) -> list[str]:
    """Returns the lines for a requirements.txt in `folder`.

    The package is not on PyPI, where its name would find nothing, or a stranger's code.
    """
    installed = next(iter(metadata.distributions(name="enrich-nlp")), None)
    files = [
        file
        for file in (installed and installed.files) or []
        if file.hash and file.name not in NOT_IN_A_WHEEL and file.suffix != ".pyc"
    ]
    if not installed or not any(Path(file.locate()) == Path(__file__) for file in files):
        warn(
            "enrich_nlp runs from a checkout, so the logged model does not carry it. "
            "Serve it with --env-manager local, or give pip_requirements."
        )
        return []
    stem = f"enrich_nlp-{installed.version}"
    name, record_name = f"{stem}-py3-none-any.whl", f"{stem}.dist-info/RECORD"
    record = io.StringIO()
    rows = csv.writer(record, lineterminator="\n")
    with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as wheel:
        for file in files:
            assert file.hash
            wheel.writestr(file.as_posix(), file.read_binary())
            rows.writerow([file.as_posix(), f"{file.hash.mode}={file.hash.value}", file.size])
        rows.writerow([record_name, "", ""])
        wheel.writestr(record_name, record.getvalue())
    return [f"./{name}"]
