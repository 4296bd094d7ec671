"""Label FOLDER/unlabelled.jsonl.gz with the teacher, into FOLDER/taught/.

    label.py FOLDER [--part I/N]

Each word gets, for each head, the likeliest class, the next one, and that one's share of their
chance in per cent.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import torch
from batches import in_batches
from eight_bits import to_eight_bits
from labelling import read_arguments, write_labelled
from network import Head, Passage, Teacher, read_heads, read_passages

SAMPLE_PASSAGES = 30
BATCH_PIECES = 512


def load_teacher(folder: Path, heads: Sequence[Head], sample: Sequence[Passage]) -> Teacher:
    teacher = Teacher(heads)
    teacher.load_state_dict(torch.load(folder / "teacher.pt"))
    teacher.eval()
    to_eight_bits(teacher.encoder, lambda: teacher([teacher.row_of(p) for p in sample]))
    return teacher


def labelled(
    teacher: Teacher, heads: Sequence[Head], passages: Sequence[Passage]
) -> Iterator[dict[str, object]]:
    for rows in in_batches([teacher.row_of(passage) for passage in passages], BATCH_PIECES):
        scores = teacher(rows).split([len(head["classes"]) for head in heads], dim=1)
        guesses = []
        for head_scores in scores:
            top = head_scores.topk(2)
            doubt = (100 * top.values.softmax(1)[:, 1:]).round().long()
            guesses.append(torch.cat([top.indices, doubt], 1).split([len(r.edges) for r in rows]))
        for i, row in enumerate(rows):
            by_head = zip(heads, guesses, strict=True)
            yield {**row.passage, "guesses": {h["name"]: g[i].tolist() for h, g in by_head}}


def main() -> None:
    folder, share = read_arguments(__doc__)
    heads = read_heads(folder)
    passages = list(read_passages(folder / "unlabelled.jsonl.gz"))
    teacher = load_teacher(folder, heads, passages[:SAMPLE_PASSAGES])
    write_labelled(folder, share, passages, lambda some: labelled(teacher, heads, some))


if __name__ == "__main__":
    main()
