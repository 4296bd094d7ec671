"""Runs enrich on Apache Spark."""

from ._client.errors import EnrichError
from ._client.version import VERSION as __version__
from ._dataframe import enrich

__all__ = ["EnrichError", "__version__", "enrich"]
