"""enrich's seven default columns, read off a spaCy document."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spacy.tokens import Doc

KEPT = {"VERB", "NOUN", "ADJ", "PROPN", "ADP", "NUM", "AUX"}


def default_columns(doc: "Doc") -> dict[str, object]:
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
