"""Runs enrich on Apache Spark."""

from ._dataframe import enrich
from ._errors import EnrichError
from ._version import VERSION as __version__

__all__ = ["EnrichError", "__version__", "enrich"]
