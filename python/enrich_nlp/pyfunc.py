"""What `mlflow.pyfunc.load_model` calls. Logged models name this module, so it cannot move."""

import json
from pathlib import Path

import pandas as pd

from ._answers import answer
from ._client.errors import EnrichError
from ._frames import text_position
from ._frames.pandas import PandasFrame
from ._options import check_options
from ._pipeline import Pipeline
from ._session import Session
from ._warnings import warn, warn_of_rows

FORMAT = 1
MODEL_FILE = "enrich.model"
SETTINGS_FILE = "pipeline.json"


def _plain(value: object) -> object:
    """The scoring server hands over numpy arrays, also for a single value."""
    return value.tolist() if hasattr(value, "tolist") else value


def _as_frame(data: object) -> pd.DataFrame:
    """A model without a signature gets its input as the caller gave it."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, dict):
        columns = {name: _plain(value) for name, value in data.items()}
        has_lists = any(isinstance(value, list) for value in columns.values())
        return pd.DataFrame(columns if has_lists else [columns])
    rows = _plain(data)
    frame = pd.DataFrame([rows] if isinstance(rows, str) else rows)
    return frame if len(frame) else pd.DataFrame({"text": []})


class _Model:
    def __init__(self, session: Session, text: str) -> None:
        self._session, self._text = session, text

    def predict(self, data: object) -> pd.DataFrame:
        """The added columns alone, as Python lists and dicts, which MLflow can write as JSON."""
        frame = _as_frame(data)
        source = PandasFrame(frame)
        position = 0 if len(source.names) == 1 else text_position(source.names, self._text)
        texts, unreadable = source.texts(position)
        with self._session.pipe() as pipe:
            table, failed = answer(self._session.pipeline, pipe, texts)
        warn_of_rows({**failed, **unreadable}, len(texts))
        # As objects, since a NULL among numbers would become NaN, which is not JSON.
        return pd.DataFrame(table.to_pydict(), index=frame.index, dtype=object)


def _load_pyfunc(data_path: str) -> _Model:
    folder = Path(data_path)
    settings = json.loads((folder / SETTINGS_FILE).read_bytes())
    if settings["format"] > FORMAT:
        raise EnrichError(
            f"The logged model has format {settings['format']}, "
            f"but this enrich_nlp reads formats up to {FORMAT}. Upgrade enrich_nlp."
        )
    options = {**settings["options"], "model": folder / MODEL_FILE}
    if "terms" in options:
        options["terms"] = folder / options["terms"]
    pipeline = Pipeline.resolve(check_options(None, options))
    current = pipeline.description["pipeline"]["version"]
    if settings.get("pipeline_version", current) != current:
        warn(
            f"The model was logged with pipeline version {settings['pipeline_version']}, "
            f"and this enrich_nlp has version {current}, so some values differ. "
            "Install the model's requirements.txt to get the logged ones."
        )
    return _Model(Session(pipeline), settings.get("text", "text"))
