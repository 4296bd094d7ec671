"""Finds spaCy's small English model under its own name or that of a PyPI repack."""

import sys
from collections.abc import Sequence

import spacy
from spacy.language import Language


def load_english(exclude: Sequence[str] = ()) -> Language:
    names = sorted(n for n in spacy.util.get_installed_models() if n.startswith("en_core_web_sm"))
    if not names:
        sys.exit("en_core_web_sm is not installed. Run: python -m spacy download en_core_web_sm")
    return spacy.load(names[0], exclude=list(exclude))
