"""A pipeline into MLflow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ._client.errors import EnrichError
from ._options import Names, Options, check_options
from ._pipeline import Pipeline

if TYPE_CHECKING:
    from mlflow.models.model import ModelInfo
    from typing_extensions import Unpack


def log_model(
    name: str = "enrich",
    text: str = "text",
    columns: Names | None = None,
    *,
    registered_model_name: str | None = None,
    pip_requirements: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> ModelInfo:
    """Logs a pipeline, with copies of its model and dictionary. Options are as for `enrich`.

    `text` names the column that `predict` reads. Unless `pip_requirements` says where else to get
    it, this package's wheel is logged too, for MLflow to install where it serves the model.

        info = log_model("tickets", columns=["entities"], model="tickets.model")
        mlflow.pyfunc.load_model(info.model_uri).predict(frame)
    """
    try:
        from mlflow.models import Model
    except ImportError as error:
        raise EnrichError(f"log_model needs MLflow ({error}). Run: pip install mlflow") from None
    from . import _flavor

    checked = check_options(columns, options)
    info: ModelInfo = Model.log(
        artifact_path=None,
        name=name,
        flavor=_flavor,
        registered_model_name=registered_model_name,
        pipeline=Pipeline.resolve(checked),
        options=checked,
        text=text,
        pip_requirements=pip_requirements,
    )
    return info
