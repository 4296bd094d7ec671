"""JSON Lines in, spaCy's answers in enrich's columns out, so that one scorer can judge both."""

import json
import sys

from spacy.tokens import Doc
from spacy_model import load_english

LEMMA_COLUMNS = {"verbs": {"VERB", "AUX"}, "adjectives": {"ADJ"}, "nouns": {"NOUN", "PROPN"}}


def columns(doc: Doc) -> dict[str, object]:
    return {
        **{name: [t.lemma_ for t in doc if t.pos_ in tags] for name, tags in LEMMA_COLUMNS.items()},
        "noun_chunks": [chunk.text for chunk in doc.noun_chunks],
        "entities": [
            {"text": e.text, "label": e.label_, "start_char": e.start_char, "end_char": e.end_char}
            for e in doc.ents
        ],
        "annotations": [
            {
                "pos": token.pos_,
                "tag": token.tag_,
                "start_char": token.idx,
                "end_char": token.idx + len(token),
                "sentence": number,
            }
            for number, sentence in enumerate(doc.sents)
            for token in sentence
            if not token.is_space
        ],
    }


if __name__ == "__main__":
    texts = (json.loads(line)["text"] for line in sys.stdin.buffer)
    for document in load_english().pipe(texts, batch_size=16):
        print(json.dumps(columns(document)))
