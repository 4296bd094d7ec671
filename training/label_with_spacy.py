"""Label a data folder with spaCy, as model-labelled material for training and scoring.

    label_with_spacy.py DATA OUT [--part I/N]

Reads DATA/ner/*-{train,dev}.jsonl.gz and DATA/raw/*.jsonl.gz and writes one file of the same
name under OUT/ner and OUT/raw. Offsets are UTF-16 code units, as in the entity corpora.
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

# Under a million words, so that the largest corpus does not take most of the time.
WIKIPEDIA_PASSAGES = 5000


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
        "words": [
            [unit[t.idx], unit[t.idx + len(t)], t.pos_, t.tag_] for t in doc if not t.is_space
        ],
        "sentences": [unit[s.start_char] for s in doc.sents],
        "chunks": [[unit[c.start_char], unit[c.end_char]] for c in doc.noun_chunks],
        "entities": [
            {"start": unit[e.start_char], "end": unit[e.end_char], "label": e.label_}
            for e in doc.ents
        ],
    }


def label_file(nlp: Language, source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_suffix(".partial")
    texts = read_texts(source, split=source.parent.name == "raw")
    if source.name.startswith("wikipedia"):
        texts = islice(texts, WIKIPEDIA_PASSAGES)
    with gzip.open(partial, "wt", encoding="utf-8", compresslevel=3) as file:
        for doc, source_id in nlp.pipe(texts, as_tuples=True, batch_size=32):
            file.write(json.dumps(labelled(doc, source_id), separators=(",", ":")) + "\n")
    partial.rename(target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--part", default="1/1", help="label only every Nth file, from the Ith")
    args = parser.parse_args()
    part, parts = map(int, args.part.split("/"))
    corpora = [p for p in sorted(args.data.glob("ner/*.jsonl.gz")) if "-test" not in p.name]
    raw = sorted(args.data.glob("raw/*.jsonl.gz"), key=lambda path: path.stat().st_size)
    nlp = load_english(exclude=["lemmatizer"])
    for source in (corpora + raw)[part - 1 :: parts]:
        target = args.out / source.parent.name / source.name
        if not target.exists():
            label_file(nlp, source, target)
            print("labelled", target, flush=True)


if __name__ == "__main__":
    main()
