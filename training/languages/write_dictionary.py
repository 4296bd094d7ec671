"""Write simplemma's lemmas of a language, each with its forms, into FOLDER/dictionary.json.

write_dictionary.py FOLDER CODE
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

from simplemma.strategies.dictionaries import DefaultDictionaryFactory


def main() -> None:
    folder, code = sys.argv[1:]
    paradigms: defaultdict[str, list[str]] = defaultdict(list)
    for form, lemma in DefaultDictionaryFactory().get_dictionary(code).items():
        paradigms[lemma].append(form)
    Path(folder, "dictionary.json").write_text(
        json.dumps(paradigms, ensure_ascii=False), encoding="utf-8"
    )


if __name__ == "__main__":
    main()
