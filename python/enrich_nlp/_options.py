"""The options that every function takes."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

from ._client.errors import UsageError

# A list, or names with commas between them.
Names: TypeAlias = str | Sequence[str]


class Options(TypedDict, total=False):
    """As the table job's flags. `columns` is a parameter of its own."""

    language: str | None
    pos: Names | None
    markup: Literal["skip", "keep"] | None
    mask: Names | None
    model: str | os.PathLike[str] | None
    terms: str | os.PathLike[str] | None
    terms_match: Literal["exact", "lemma", "fuzzy"] | None
    max_chars: int | None
    workers: int | None


NAMES = ("columns", *Options.__annotations__)
FILES = ("model", "terms")
FLAG = re.compile(f"--({'|'.join(NAMES).replace('_', '-')})(?![\\w-])(?: <\\w+>)?")


def is_in_mlflow(model: str) -> bool:
    return model.startswith(("runs:/", "models:/"))


def _checked(name: str, value: object) -> str:
    if name not in NAMES:
        raise UsageError(f'There is no option "{name}". The options are: {", ".join(NAMES)}.')
    if name in FILES:
        if not isinstance(value, str | os.PathLike):
            raise UsageError(f"{name} takes the path of a file, not a {type(value).__name__}.")
        path = os.fsdecode(value)
        # The process outlives a change of the working folder.
        return path if is_in_mlflow(path) else os.path.abspath(os.path.expanduser(path))
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(str, value))
    return str(value)


def check_options(columns: Names | None, options: Mapping[str, object]) -> dict[str, str]:
    """The options that are set, as strings. The command judges their values."""
    given = {"columns": columns, **options}
    return {name: _checked(name, value) for name, value in given.items() if value is not None}


def in_python_words(message: str) -> str:
    """A message of the command, with `terms_match` for `--terms-match`."""
    message = re.sub(r"^(enrich|error): (warning: )?", "", message, flags=re.MULTILINE)
    message = message.replace("the line is", "the text is")
    return FLAG.sub(lambda flag: flag[1].replace("-", "_"), message)
