"""The recipe "Beside dbt" of docs/scheduling.md, on a fresh project."""

import os
import re
import subprocess
import sys
from pathlib import Path

import duckdb
from support import MAIN, NODE, NOUNS, ROOT, SENTENCE

PAGE = (ROOT / "docs/scheduling.md").read_text()
RECIPE = PAGE.partition("## Beside dbt")[2]


def block(language, text):
    return re.search(f"```{language}\n(.*?)```", text, re.DOTALL)[1]


FILES = {
    "dbt_project.yml": "name: shop\nprofile: shop\nflags: {send_anonymous_usage_stats: false}",
    "profiles.yml": "shop: {target: dev, outputs: {dev: {type: duckdb, path: warehouse.duckdb}}}",
    "enrich.json": block("json", PAGE),
    "models/sources.yml": block("yaml", RECIPE),
    "models/reviews.sql": f"SELECT id: 1, text: '{SENTENCE}', product: 'tour', created_at: now()",
    "models/nouns.sql": "SELECT unnest(nouns) FROM {{ source('enrich', 'reviews_nlp') }}",
}


def test_the_recipe_runs_on_the_file_of_duckdb_2_that_dbt_makes(tmp_path):
    (tmp_path / "models").mkdir()
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)
    commands = (
        f'enrich() {{ "{NODE}" "{MAIN}" "$@"; }}\n'
        f'dbt() {{ "{Path(sys.executable).with_name("dbt")}" "$@"; }}\n'
    )
    argv = ["bash", "-ec", commands + block("sh", RECIPE)]
    subprocess.run(argv, cwd=tmp_path, env={**os.environ, "DO_NOT_TRACK": "1"}, check=True)
    with duckdb.connect(tmp_path / "warehouse.duckdb") as warehouse:
        assert [noun for (noun,) in warehouse.sql("FROM nouns").fetchall()] == NOUNS
        storage = "SELECT tags['storage_version'] FROM duckdb_databases() WHERE NOT internal"
        assert warehouse.sql(storage).fetchall()[0][0].startswith("v2")
