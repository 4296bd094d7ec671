"""The usual way to run spaCy on Spark: a pandas_udf whose model loads once in each worker."""

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc

KEPT = {"VERB", "NOUN", "ADJ", "PROPN", "ADP", "NUM", "AUX"}


@cache
def _model() -> "Language":
    from spacy_model import load_english

    return load_english()


def _columns(doc: "Doc") -> dict[str, object]:
    kept = [token for token in doc if token.pos_ in KEPT]
    return {
        "token": [token.text for token in kept],
        "token_lower": [token.lower_ for token in kept],
        "verbs": [token.lemma_ for token in kept if token.pos_ in ("VERB", "AUX")],
        "adjectives": [token.lemma_ for token in kept if token.pos_ == "ADJ"],
        "nouns": [token.lemma_ for token in kept if token.pos_ in ("NOUN", "PROPN")],
        "noun_chunks": [chunk.text for chunk in doc.noun_chunks],
        "entities": [
            {"text": e.text, "label": e.label_, "start_char": e.start_char, "end_char": e.end_char}
            for e in doc.ents
        ],
    }


def default_columns(batches: Iterator[pd.Series]) -> Iterator[pd.DataFrame]:
    for texts in batches:
        yield pd.DataFrame([_columns(doc) for doc in _model().pipe(texts, batch_size=32)])
