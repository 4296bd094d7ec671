"""The usual way to run spaCy on Spark: a pandas_udf whose model loads once in each worker."""

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

import pandas as pd
import spacy_default_columns

if TYPE_CHECKING:
    from spacy.language import Language


@cache
def _model() -> "Language":
    from spacy_model import load_english

    return load_english()


def default_columns(batches: Iterator[pd.Series]) -> Iterator[pd.DataFrame]:
    for texts in batches:
        yield pd.DataFrame(
            [
                spacy_default_columns.default_columns(doc)
                for doc in _model().pipe(texts, batch_size=32)
            ]
        )
