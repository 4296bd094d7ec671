"""Fine-tune the teacher on FOLDER/lessons.jsonl.gz, in one pass, and write FOLDER/teacher.pt.

learn.py FOLDER
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import torch
from fine_tuning import fine_tune, plan_batches
from network import Head, Row, Teacher, read_heads, read_passages

BATCH_PIECES = 640


def loss_of(scores: torch.Tensor, rows: Sequence[Row], heads: Sequence[Head]) -> torch.Tensor:
    """The negative log of the chance that each head gives to a word's acceptable classes."""
    loss = scores.new_zeros(())
    for head in heads:
        chances = scores[:, head["offset"] : head["offset"] + len(head["classes"])].log_softmax(1)
        targets = [
            classes
            for row in rows
            for classes in row.passage["targets"].get(head["name"], [[]] * len(row.edges))
        ]
        pairs = [(word, option) for word, classes in enumerate(targets) for option in classes]
        if not pairs:
            continue
        accepted = torch.zeros_like(chances, dtype=torch.bool)
        accepted[torch.tensor(pairs).unbind(1)] = True
        known = accepted.any(1)
        chance = chances[known].masked_fill(~accepted[known], -1e4).logsumexp(1)
        loss = loss - head["weight"] * chance.sum()
    return loss / BATCH_PIECES


def main(folder: Path) -> None:
    torch.manual_seed(1)
    heads = read_heads(folder)
    teacher = Teacher(heads)
    rows = [teacher.row_of(passage) for passage in read_passages(folder / "lessons.jsonl.gz")]
    fine_tune(
        teacher,
        plan_batches(rows, BATCH_PIECES),
        lambda scores, batch: loss_of(scores, batch, heads),
        frozen_layers=2,
        encoder_rate=8e-5,
        target=folder / "teacher.pt",
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
