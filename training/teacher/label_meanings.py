"""Give each sentence of FOLDER/lessons.jsonl.gz its vector, into FOLDER/taught/.

label_meanings.py FOLDER [--part I/N]
"""

import gzip
import json
from collections.abc import Iterator, Sequence

from eight_bits import to_eight_bits
from labelling import read_arguments, write_labelled
from meaning_network import MeaningTeacher

SAMPLE_TEXTS = 100
# Whole numbers keep the files small.
STEPS = 500


def labelled(teacher: MeaningTeacher, texts: Sequence[str]) -> Iterator[dict[str, object]]:
    for vector in (teacher.vectors_of(teacher.pieces_of(texts)) * STEPS).round().int().tolist():
        yield {"vector": vector}


def main() -> None:
    folder, share = read_arguments(__doc__)
    teacher = MeaningTeacher()
    with gzip.open(folder / "lessons.jsonl.gz", "rt") as file:
        texts = [json.loads(line)["text"] for line in file]
    sample = teacher.pieces_of(texts[:SAMPLE_TEXTS])
    to_eight_bits(teacher.encoder, lambda: teacher.vectors_of(sample))
    write_labelled(folder, share, texts, lambda some: labelled(teacher, some))


if __name__ == "__main__":
    main()
