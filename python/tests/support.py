"""The tests run on an installed wheel, and compare it with the checkout's table job."""

import os
import random
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pyarrow as pa

ROOT = Path(__file__).parents[2]
MAIN = ROOT / "dist/cli/main.js"
NODE = os.environ.get("TEST_NODE") or shutil.which("node")
SENTENCE = "Maria Okafor painted the old bridges in Lisbon."
NOUNS = ["Maria", "Okafor", "bridge", "Lisbon"]
EVERY_COLUMN = "all,personal_data,dependencies,descriptions,actions,language"

AWKWARD = [
    None,
    "",
    " \n\t\r\n",
    'She said "no" to C:\\new\\u0041 and left\\',
    "".join(map(chr, range(0x20))) + "\x7f the dog",
    "\ufeff😀 Dvořák met 東京 and a 𝒳 in Berlin\u2028on Monday\u0085.",
    '"}\n{"text": "a second row"}',
    "null",
    "2024-01-05",
    "<p>Tom &amp; Jerry wrote to tom@example.com from the caf&eacute;.</p>",
    "Die Lieferung kam leider viel zu spät in Hamburg an.",
]


def awkward_texts(count, seed=1):
    pieces = [*filter(None, AWKWARD), *'\\"\n\0 ', "dogs ", SENTENCE, " paid $5. "]
    choose = random.Random(seed)
    return AWKWARD + ["".join(choose.choices(pieces, k=choose.randrange(6))) for _ in range(count)]


def command(*args):
    result = subprocess.run([NODE, MAIN, *args], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def table_job(texts, **options):
    """The added columns of each row, as the table job stores them in a DuckDB file."""
    import duckdb

    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/job.duckdb"
        source = pa.table({"id": range(len(texts)), "text": pa.array(texts, pa.string())})
        with duckdb.connect(path) as connection:
            connection.from_arrow(source).create("texts")
        command("--db", path, "--table=texts", "--out=nlp", "--quiet", *flags)
        with duckdb.connect(path) as connection:
            stored = connection.sql("FROM nlp ORDER BY id").to_arrow_table()
    return stored.select([n for n in stored.column_names if n not in ("id", "text")]).to_pylist()


def pipes(parent=None):
    """The ids of the live `enrich pipe` processes that a process has started."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            args = (folder / "cmdline").read_bytes().split(b"\0")
            its_parent = int((folder / "stat").read_text().rpartition(")")[2].split()[1])
        except OSError:
            continue
        if b"pipe" in args and b"--describe" not in args and its_parent == (parent or os.getpid()):
            found.append(int(folder.name))
    return found


def is_running(pid):
    try:
        return bool(Path(f"/proc/{pid}/cmdline").read_bytes())
    except OSError:
        return False


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result
