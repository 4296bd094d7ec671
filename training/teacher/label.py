"""Label FOLDER/unlabelled.jsonl.gz with the teacher, into FOLDER/taught/.

    label.py FOLDER [--part I/N]

Each word gets, for each head, the likeliest class, the next one, and that one's share of their
chance in per cent. Finished files are skipped, so an interrupted run resumes.
"""

import argparse
import gzip
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import torch
from eight_bits import to_eight_bits
from network import Head, Passage, Teacher, in_batches, read_heads, read_passages

PASSAGES_A_FILE = 4000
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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--part", default="1/1", help="write only every Nth file, from the Ith")
    args = parser.parse_args()
    part, parts = map(int, args.part.split("/"))
    heads = read_heads(args.folder)
    passages = list(read_passages(args.folder / "unlabelled.jsonl.gz"))
    teacher = load_teacher(args.folder, heads, passages[:SAMPLE_PASSAGES])
    (args.folder / "taught").mkdir(exist_ok=True)
    for first in range(0, len(passages), PASSAGES_A_FILE)[part - 1 :: parts]:
        target = args.folder / "taught" / f"{first:07}.jsonl.gz"
        if target.exists():
            continue
        partial = target.with_suffix(".partial")
        with torch.inference_mode(), gzip.open(partial, "wt", compresslevel=3) as file:
            for record in labelled(teacher, heads, passages[first : first + PASSAGES_A_FILE]):
                file.write(json.dumps(record, separators=(",", ":")) + "\n")
        partial.rename(target)
        print(f"labelled from {first} of {len(passages)}", flush=True)


if __name__ == "__main__":
    main()
