"""Teach the tagger's teacher the trees of FOLDER/lessons.jsonl.gz, and write FOLDER/teacher.pt.

learn_parse.py FOLDER TAGGER_TEACHER
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import torch
from fine_tuning import fine_tune, plan_batches
from network import Row, read_passages
from parse_network import ParseTeacher

BATCH_PIECES = 480
ROOT, UNKNOWN = -1, -2


def loss_of(
    teacher: ParseTeacher, outputs: Sequence[torch.Tensor], rows: Sequence[Row]
) -> torch.Tensor:
    scores, as_dependent, as_head = outputs
    heads = torch.full(scores.shape[:2], UNKNOWN)
    relations = torch.zeros_like(heads)
    for i, row in enumerate(rows):
        given = zip(row.passage["heads"], row.passage["relations"], strict=True)
        for word, (head, relation) in enumerate(given):
            heads[i, word] = word if head == ROOT else head
            relations[i, word] = teacher.relations.index(relation)
    known = heads != UNKNOWN
    relation_scores = teacher.relation_scores(as_dependent, as_head, heads.clamp(min=0))
    losses = [
        torch.nn.functional.cross_entropy(given[known], wanted[known], reduction="sum")
        for given, wanted in ((scores, heads), (relation_scores, relations))
    ]
    return sum(losses) / BATCH_PIECES


def main(folder: Path, tagger_teacher: Path) -> None:
    torch.manual_seed(1)
    teacher = ParseTeacher(folder)
    start = {k: v for k, v in torch.load(tagger_teacher).items() if k.startswith("encoder.")}
    teacher.load_state_dict(start, strict=False)
    rows = [teacher.row_of(passage) for passage in read_passages(folder / "lessons.jsonl.gz")]
    fine_tune(
        teacher,
        plan_batches(rows, BATCH_PIECES),
        lambda outputs, batch: loss_of(teacher, outputs, batch),
        frozen_layers=2,
        encoder_rate=1e-4,
        target=folder / "teacher.pt",
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
