"""Against a real tracking server, and a real `mlflow models serve`."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import mlflow
import numpy as np
import pandas as pd
import pytest
import requests
from enrich_nlp import EnrichError, EnrichWarning, analyze, log_model
from support import (
    EVERY_COLUMN,
    NOUNS,
    SENTENCE,
    awkward_texts,
    command,
    table_job,
    wait_until,
)


@contextmanager
def serving(folder, *args):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}"
    argv = [sys.executable, "-m", "mlflow", *args, "--host=127.0.0.1", f"--port={port}"]
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    server = subprocess.Popen([*argv, "--workers=1"], cwd=folder, env=env, start_new_session=True)

    def is_up():
        assert server.poll() is None
        with suppress(requests.ConnectionError):
            return requests.get(f"{url}/health").ok

    try:
        wait_until(is_up)
        yield url
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()


@pytest.fixture(scope="module", autouse=True)
def tracking_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mlflow")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "false")
        patch.setenv("ENRICH_CACHE", str(folder / "cache"))
        with serving(folder, "server", "--backend-store-uri=sqlite:///runs.db") as url:
            patch.setenv("MLFLOW_TRACKING_URI", url)
            yield


@pytest.fixture(scope="module")
def logged(tracking_server, terms, tmp_path_factory):
    """The dictionary that it was logged with is gone."""
    copy = tmp_path_factory.mktemp("gone") / "terms.csv"
    copy.write_bytes(terms.read_bytes())
    log_model("nlp", "body", EVERY_COLUMN, terms=copy, max_chars=999, registered_model_name="all")
    copy.unlink()
    return "models:/all/1"


@pytest.fixture(scope="module")
def trained(tracking_server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    line = {"text": "I took Zorbo.", "entities": [{"start": 7, "end": 12, "label": "DRUG"}]}
    (folder / "gold.jsonl").write_text((json.dumps(line) + "\n") * 20)
    command("train", folder / "gold.jsonl", "--out", folder / "drugs.model", "--register=drugs")
    assert analyze("I took Zorbo.", model=folder / "drugs.model").entities[0]["label"] == "DRUG"
    return "models:/drugs/1"


def test_predict_gives_the_table_jobs_values_under_the_frames_index(logged, terms):
    texts = awkward_texts(50)
    frame = pd.DataFrame({"id": 1, "body": texts}, index=range(len(texts), 0, -1))
    model = mlflow.pyfunc.load_model(logged)
    result = model.predict(frame)
    assert result.to_dict("records") == table_job(texts, columns=EVERY_COLUMN, terms=terms)
    assert result.index.equals(frame.index)
    assert model.metadata.get_output_schema().input_names() == list(result.columns)
    with pytest.warns(EnrichWarning, match="1 of 3 rows"):
        result = model.predict(pd.DataFrame({"body": [SENTENCE, "long " * 999, float("nan")]}))
    assert result["nouns"].tolist() == [NOUNS, None, None]


def test_mlflow_serves_it(logged, terms, tmp_path):
    texts = [SENTENCE, None, "007"]
    expected = table_job(texts, columns=EVERY_COLUMN, terms=terms)
    bodies = [
        {"dataframe_split": {"columns": ["body"], "data": [[text] for text in texts]}},
        {"dataframe_records": [{"body": text, "id": 1} for text in texts]},
        {"inputs": {"body": texts}},
        {"instances": [{"body": text} for text in texts]},
    ]
    with serving(tmp_path, "models", "serve", "-m", logged, "--env-manager=local") as url:
        for body in bodies:
            reply = requests.post(f"{url}/invocations", json=body)
            assert reply.json() == {"predictions": expected}, body
            assert "NaN" not in reply.text
        headers = {"content-type": "text/csv"}
        reply = requests.post(f"{url}/invocations", data="body\n007\n", headers=headers)
        assert reply.json() == {"predictions": expected[2:]}


def test_the_logged_requirements_install_this_package_without_an_index(logged, tmp_path):
    folder = Path(mlflow.artifacts.download_artifacts(logged, dst_path=str(tmp_path / "model")))
    wheel = (folder / "requirements.txt").read_text().split()[-1]
    install = ["install", "-q", "--no-index", "--no-deps", f"--target={tmp_path / 'site'}", wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], cwd=folder, check=True)
    code = f"import enrich_nlp as e; print(e.__file__, e.analyze({SENTENCE!r}).nouns)"
    printed = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path / "site", text=True
    )
    assert printed == f"{tmp_path}/site/enrich_nlp/__init__.py {NOUNS}\n"


def test_the_command_takes_the_model_of_a_logged_pipeline(logged):
    assert table_job([SENTENCE], model=logged) == table_job([SENTENCE])


def test_what_train_registered_loads_in_python_and_can_be_logged_again(trained):
    expected = [analyze("I took Zorbo.", model=trained)]
    assert expected[0].entities[0]["label"] == "DRUG"
    again = log_model(model=trained, pip_requirements=[]).model_uri
    frame = pd.DataFrame({"text": ["I took Zorbo."], "id": [1]})
    assert mlflow.pyfunc.load_model(again).predict(frame).to_dict("records") == expected
    model = mlflow.pyfunc.load_model(trained)
    text, array = "I took Zorbo.", np.array("I took Zorbo.")
    for data in [frame, [text], text, array, {"text": array, "id": 1}, {"text": [text], "id": 1}]:
        assert model.predict(data).to_dict("records") == expected
    assert model.predict(np.array([])).empty


def test_a_model_of_another_release_says_so(tmp_path):
    uri = log_model(language="de", columns="nouns", pip_requirements=[]).model_uri
    folder = Path(mlflow.artifacts.download_artifacts(uri, dst_path=str(tmp_path)))
    settings = json.loads((folder / "data/pipeline.json").read_text())
    (folder / "data/pipeline.json").write_text(json.dumps({**settings, "pipeline_version": 1}))
    with pytest.warns(EnrichWarning, match="pipeline version 1"):
        model = mlflow.pyfunc.load_model(str(folder))
    assert model.predict(pd.DataFrame({"text": ["Die Hunde bellen."]}))["nouns"][0] == ["Hund"]
    (folder / "data/pipeline.json").write_text(json.dumps({**settings, "format": 2}))
    with pytest.raises(EnrichError, match="format 2, .* Upgrade"):
        mlflow.pyfunc.load_model(str(folder))


def test_a_wrong_option_logs_nothing():
    before = len(mlflow.search_logged_models(["0"]))
    with pytest.raises(EnrichError, match="nuons"):
        log_model(columns="nuons")
    assert len(mlflow.search_logged_models(["0"])) == before
