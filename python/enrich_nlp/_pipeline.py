"""A pipeline that the command has accepted."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from ._client.command import Description, run, to_flags
from ._client.errors import EnrichError
from ._client.package import MAIN
from ._client.pipe import Pipe
from ._installation import find_node, package_folder
from ._options import in_python_words
from ._warnings import warn


def _argv(options: Mapping[str, str]) -> tuple[str, ...]:
    return (find_node(), str(package_folder() / MAIN), "pipe", *to_flags(options))


def _describe(argv: tuple[str, ...]) -> tuple[Description, list[str]]:
    try:
        result = run([*argv, "--describe"])
    except EnrichError as error:
        raise type(error)(in_python_words(str(error))) from None
    # Node has warnings of its own, such as of the colour settings of a notebook.
    warnings = [line for line in result.stderr.splitlines() if line.startswith("enrich: ")]
    return json.loads(result.stdout), [in_python_words(warning) for warning in warnings]


@dataclass(frozen=True)
class Pipeline:
    argv: tuple[str, ...]
    description: Description

    @classmethod
    def resolve(cls, options: Mapping[str, str]) -> "Pipeline":
        """Raises EnrichError for a wrong option or file, and passes the command's warnings on."""
        argv = _argv(options)
        description, warnings = _describe(argv)
        for warning in warnings:
            warn(warning)
        return cls(argv, description)

    @property
    def columns(self) -> list[str]:
        return [column["name"] for column in self.description["columns"]]

    def is_current(self) -> bool:
        """Whether the files and aliases in the options still hold the same model and dictionary."""
        return _describe(self.argv)[0] == self.description

    def start(self) -> Pipe:
        return Pipe(self.argv)

    def start_identifier(self) -> Pipe:
        """Answers with the column `language` alone, and loads no model."""
        markup = str(self.description["pipeline"].get("markup", "skip"))
        return Pipe(_argv({"columns": "language", "markup": markup, "workers": "1"}))
