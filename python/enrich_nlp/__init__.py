"""Tokens, lemmas, noun chunks and entities for a DataFrame, a DuckDB connection or one text.

import enrich_nlp
reviews = enrich_nlp.enrich(reviews, text="body")
"""

from ._analysis import Analysis, analyze
from ._client.errors import EnrichError
from ._client.version import VERSION as __version__
from ._enrich import enrich
from ._log_model import log_model
from ._sql import register
from ._warnings import EnrichWarning

__all__ = [
    "Analysis",
    "EnrichError",
    "EnrichWarning",
    "__version__",
    "analyze",
    "enrich",
    "log_model",
    "register",
]
