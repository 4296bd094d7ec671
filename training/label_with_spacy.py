"""Mark a data folder's entities with spaCy, for the labels that no corpus has.

    label_with_spacy.py DATA OUT [--part I/N]

Reads the entity corpora's training files and the speeches and news, and writes one file of the
same name under OUT. Offsets are UTF-16 code units, as in the entity corpora.
Finished files are skipped, so an interrupted run resumes.
"""

import argparse
import gzip
import json
from collections.abc import Iterator
from itertools import accumulate, islice
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from spacy_model import load_english

PASSAGE_CHARS = 1500
UNUSED = ["multiconer1-train.jsonl.gz", "re3d-train.jsonl.gz", "kiji-synthetic-train.jsonl.gz"]

# Of these, one passage in so many is labelled.
SPEECHES_AND_NEWS = {
    "sotu": 3,
    "presidential-speeches": 5,
    "wikinews": 1,
    "onestop-news": 1,
    "oanc-news": 1,
}


def passages(text: str) -> Iterator[str]:
    """Whole lines, gathered up to about PASSAGE_CHARS."""
    passage = ""
    for line in text.splitlines(keepends=True):
        if passage.strip() and len(passage) + len(line) > PASSAGE_CHARS:
            yield passage.strip()
            passage = ""
        passage += line
    if passage.strip():
        yield passage.strip()


def read_texts(path: Path, split: bool) -> Iterator[tuple[str, str]]:
    with gzip.open(path, "rt", encoding="utf-8", newline="\n") as file:
        for record in map(json.loads, file):
            for text in passages(record["text"]) if split else [record["text"]]:
                yield text, str(record["id"])


def labelled(doc: Doc, source_id: str) -> dict[str, object]:
    unit = [0, *accumulate(2 if ord(char) > 0xFFFF else 1 for char in doc.text)]
    return {
        "id": source_id,
        "text": doc.text,
        "entities": [
            {"start": unit[e.start_char], "end": unit[e.end_char], "label": e.label_}
            for e in doc.ents
        ],
    }


def label_file(nlp: Language, source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_suffix(".partial")
    texts = read_texts(source, split=source.parent.name == "raw")
    texts = islice(texts, 0, None, SPEECHES_AND_NEWS.get(source.name.split(".")[0], 1))
    with gzip.open(partial, "wt", encoding="utf-8", compresslevel=3) as file:
        for doc, source_id in nlp.pipe(texts, as_tuples=True, batch_size=128):
            file.write(json.dumps(labelled(doc, source_id), separators=(",", ":")) + "\n")
    partial.rename(target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--part", default="1/1", help="label only every Nth file, from the Ith")
    args = parser.parse_args()
    part, parts = map(int, args.part.split("/"))
    corpora = [
        path
        for folder in ("ner", "pii")
        for path in sorted((args.data / folder).glob("**/*-train.jsonl.gz"))
        if path.name not in UNUSED
    ]
    raw = [args.data / "raw" / f"{name}.jsonl.gz" for name in SPEECHES_AND_NEWS]
    nlp = load_english(exclude=["tok2vec", "tagger", "parser", "attribute_ruler", "lemmatizer"])
    for source in (corpora + raw)[part - 1 :: parts]:
        target = args.out / source.relative_to(args.data)
        if not target.exists():
            label_file(nlp, source, target)
            print("labelled", target, flush=True)


if __name__ == "__main__":
    main()
