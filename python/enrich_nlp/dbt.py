"""A plugin for dbt-duckdb. Its `config` in profiles.yml holds the options of `register`."""

from typing import Any

from dbt.adapters.duckdb.plugins import BasePlugin
from duckdb import DuckDBPyConnection

from ._sql import register


# dbt is optional, and so are its types.
class Plugin(BasePlugin):  # type: ignore[misc]
    # Any: whatever the YAML holds, which `register` checks.
    def initialize(self, plugin_config: dict[str, Any]) -> None:
        self._options = plugin_config

    def configure_cursor(self, cursor: DuckDBPyConnection) -> None:
        """Each model runs on a cursor of its own, and the macros are temporary."""
        register(cursor, **self._options)
