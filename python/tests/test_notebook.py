"""The pages' examples, and what a notebook shows, in a real kernel."""

import re

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient
from support import ROOT


def run(folder, *cells):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    return [cell.outputs for cell in notebook.cells]


def test_a_notebook_shows_entities_and_progress(tmp_path, monkeypatch):
    # With the FORCE_COLOR of the kernel, this makes Node print a warning.
    monkeypatch.setenv("NO_COLOR", "1")
    [[shown], progress] = run(
        tmp_path,
        "import enrich_nlp, pyarrow; enrich_nlp.analyze('I flew to Lisbon.')",
        "enrich_nlp._progress.QUIET_SECONDS = 0\n"
        "frame = enrich_nlp.enrich(pyarrow.table({'text': ['One.', 'Two.']}))",
    )
    assert re.search("<mark[^>]*>Lisbon<span[^>]*>GPE<", shown.data["text/html"])
    assert {output.name for output in progress} == {"stdout"}
    assert "2 of 2 rows in" in "".join(output.text for output in progress)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/from-spacy.md"])
def test_the_examples_run(tmp_path, page):
    pd.read_csv(ROOT / "examples/reviews/reviews.csv").to_csv(tmp_path / "reviews.csv", index=False)
    blocks = re.findall("```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    cells = [block for block in blocks if not re.search(r"\b(spacy|mlflow)\b", block)]
    assert "noun" in str(run(tmp_path, *cells))
