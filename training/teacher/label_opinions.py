"""Label FOLDER/unlabelled.jsonl.gz with the teacher of sentiment, into FOLDER/taught/.

label_opinions.py FOLDER [--part I/N]
"""

from collections.abc import Iterator, Sequence

import torch
from batches import in_batches
from eight_bits import to_eight_bits
from labelling import read_arguments, write_labelled
from opinion_network import OpinionRow, OpinionTeacher

SAMPLE_TEXTS = 100
BATCH_PIECES = 512


def labelled(teacher: OpinionTeacher, rows: Sequence[OpinionRow]) -> Iterator[dict[str, object]]:
    for batch in in_batches(rows, BATCH_PIECES):
        for row, chances in zip(batch, teacher(batch).softmax(1).tolist(), strict=True):
            yield {**row.opinion, "chances": [round(chance, 3) for chance in chances]}


def main() -> None:
    folder, share = read_arguments(__doc__)
    teacher = OpinionTeacher()
    teacher.load_state_dict(torch.load(folder / "teacher.pt"))
    teacher.eval()
    rows = teacher.read_rows(folder / "unlabelled.jsonl.gz")
    to_eight_bits(teacher.encoder, lambda: teacher(rows[:SAMPLE_TEXTS]))
    write_labelled(folder, share, rows, lambda some: labelled(teacher, some))


if __name__ == "__main__":
    main()
