import os
import re
import subprocess
import sys
from pathlib import Path

import duckdb
from support import NOUNS, ROOT, SENTENCE

PROJECT = "name: shop\nprofile: shop\nflags: {send_anonymous_usage_stats: false}\n"
MODELS = {
    "reviews": f"SELECT '{SENTENCE}' AS text",
    "reviews_nlp": "SELECT text, unnest(nlp(text)) FROM {{ ref('reviews') }}",
    "top_nouns": "FROM top_terms('{{ ref('reviews_nlp') }}', nouns)",
    "places": "FROM top_entities('{{ ref('reviews_nlp') }}', 'GPE')",
}


def test_dbt_builds_models_with_the_profile_in_the_docs(tmp_path):
    [profile] = re.findall("```yaml\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    (tmp_path / "profiles.yml").write_text(profile)
    (tmp_path / "dbt_project.yml").write_text(PROJECT + "models: {+materialized: table}")
    (tmp_path / "models").mkdir()
    for name, query in MODELS.items():
        (tmp_path / f"models/{name}.sql").write_text(query)
    argv = [Path(sys.executable).with_name("dbt"), "run", "--threads=2"]
    subprocess.run(argv, cwd=tmp_path, env={**os.environ, "DO_NOT_TRACK": "1"}, check=True)
    shop = duckdb.connect(tmp_path / "shop.duckdb")
    assert {noun for (noun,) in shop.sql("SELECT term FROM top_nouns").fetchall()} == set(NOUNS)
    assert shop.sql("SELECT entity FROM places").fetchall() == [("Lisbon",)]
