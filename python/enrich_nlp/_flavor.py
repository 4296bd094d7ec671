"""Writes the folder of an MLflow model, which pyfunc.py reads. `enrich train` writes one too."""

import json
import platform
import shutil
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

import mlflow
import pyarrow as pa
from mlflow.models import Model, ModelSignature
from mlflow.types.schema import Array, ColSpec, DataType, Object, Property, Schema

from ._client.command import ValueType
from ._client.errors import EnrichError
from ._client.package import MODELS
from ._installation import package_folder
from ._options import is_in_mlflow
from ._pipeline import Pipeline
from ._wheel import write_own_wheel
from .pyfunc import FORMAT, MODEL_FILE, SETTINGS_FILE

FLAVOR_NAME = "enrich"
DATA = "data"
# Where a model file states its checksum.
CHECKSUM_BYTES = slice(12, 44)
SCALARS = {
    "VARCHAR": DataType.string,
    "INTEGER": DataType.integer,
    "DOUBLE": DataType.double,
    "BOOLEAN": DataType.boolean,
}


def _mlflow_type(value: ValueType) -> DataType | Array | Object:
    if isinstance(value, str):
        return SCALARS[value]
    if isinstance(fields := value.get("struct"), dict):
        return Object([Property(key, _mlflow_type(field), False) for key, field in fields.items()])
    if "list" in value:
        return Array(_mlflow_type(value["list"]))
    return _mlflow_type(value["nullable"])


def _signature(pipeline: Pipeline, text: str) -> ModelSignature:
    columns = pipeline.description["columns"]
    outputs = [ColSpec(_mlflow_type(column["type"]), column["name"], False) for column in columns]
    return ModelSignature(Schema([ColSpec(DataType.string, text)]), Schema([*outputs]))


def _stated_checksum(model: Path) -> str:
    with model.open("rb") as file:
        return file.read(CHECKSUM_BYTES.stop)[CHECKSUM_BYTES].hex()


def _model_file(pipeline: Pipeline, named: str | None) -> Path:
    """The very file that the command chose: the named one, or a shipped or a downloaded one."""
    if named is None:
        candidates = list((package_folder() / MODELS).glob("*.model"))
    elif is_in_mlflow(named):
        fetched = Path(mlflow.artifacts.download_artifacts(named))
        candidates = [path for path in (fetched, *fetched.rglob("*")) if path.is_file()]
    else:
        candidates = [Path(named)]
    for path in candidates:
        if _stated_checksum(path) == pipeline.description["pipeline"]["model"]:
            return path
    raise EnrichError(f"The model {named} changed while it was being logged. Log it again.")


def _write_data(folder: Path, pipeline: Pipeline, options: Mapping[str, str], text: str) -> None:
    folder.mkdir(parents=True)
    shutil.copyfile(_model_file(pipeline, options.get("model")), folder / MODEL_FILE)
    # `workers` is a fact of this machine.
    kept = {name: value for name, value in options.items() if name not in ("model", "workers")}
    kept["columns"] = ",".join(pipeline.columns)
    if "terms" in kept:
        kept["terms"] = "terms" + "".join(Path(options["terms"]).suffixes[-2:])
        shutil.copyfile(options["terms"], folder / kept["terms"])
    settings = {
        "format": FORMAT,
        "options": kept,
        "text": text,
        "pipeline_version": pipeline.description["pipeline"]["version"],
    }
    (folder / SETTINGS_FILE).write_text(json.dumps(settings, indent=2), encoding="utf-8")


def _write_environment(folder: Path, requirements: Sequence[str] | None) -> None:
    if requirements is None:
        requirements = [f"pandas=={version('pandas')}", f"pyarrow=={pa.__version__}"]
        requirements += write_own_wheel(folder)
    lines = [f"mlflow=={mlflow.__version__}", *requirements]
    (folder / "requirements.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
    python, pip = platform.python_version(), ["-r requirements.txt"]
    # JSON is YAML.
    environments = {
        "python_env.yaml": {"python": python, "build_dependencies": ["pip"], "dependencies": pip},
        "conda.yaml": {
            "channels": ["conda-forge"],
            "dependencies": [f"python={python}", "pip", {"pip": pip}],
        },
    }
    for name, environment in environments.items():
        (folder / name).write_text(json.dumps(environment, indent=2), encoding="utf-8")


def save_model(
    path: str,
    mlflow_model: Model,
    pipeline: Pipeline,
    options: Mapping[str, str],
    text: str,
    pip_requirements: Sequence[str] | None,
) -> None:
    """Called by `Model.log`."""
    folder = Path(path)
    _write_data(folder / DATA, pipeline, options, text)
    _write_environment(folder, pip_requirements)
    mlflow_model.signature = _signature(pipeline, text)
    mlflow.pyfunc.add_to_model(
        mlflow_model,
        loader_module=f"{__package__}.pyfunc",
        data=DATA,
        conda_env="conda.yaml",
        python_env="python_env.yaml",
    )
    mlflow_model.save(str(folder / "MLmodel"))
