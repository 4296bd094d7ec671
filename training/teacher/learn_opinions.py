"""Fine-tune the teacher of sentiment on FOLDER/lessons.jsonl.gz, and write FOLDER/teacher.pt.

learn_opinions.py FOLDER
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import torch
from fine_tuning import fine_tune, plan_batches
from opinion_network import OpinionRow, OpinionTeacher

BATCH_PIECES = 512
USUAL_BATCH_TEXTS = 30


def loss_of(scores: torch.Tensor, rows: Sequence[OpinionRow]) -> torch.Tensor:
    chances = torch.tensor([row.opinion["chances"] for row in rows])
    return -(chances * scores.log_softmax(1)).sum() / USUAL_BATCH_TEXTS


def main(folder: Path) -> None:
    torch.manual_seed(1)
    teacher = OpinionTeacher()
    batches = plan_batches(teacher.read_rows(folder / "lessons.jsonl.gz"), BATCH_PIECES)
    target = folder / "teacher.pt"
    fine_tune(teacher, batches, loss_of, frozen_layers=4, encoder_rate=6e-5, target=target)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
