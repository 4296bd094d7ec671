"""Parse FOLDER/unlabelled.jsonl.gz with the teacher of the parse, into FOLDER/taught/.

    label_parse.py FOLDER [--part I/N]

Each word gets its likeliest head, or none where the teacher is in doubt. They need not be a tree.
"""

from collections.abc import Iterator, Sequence

import torch
from batches import in_batches
from eight_bits import to_eight_bits
from labelling import read_arguments, write_labelled
from learn_parse import ROOT, UNKNOWN
from network import Passage, read_passages
from parse_network import ParseTeacher

SAMPLE_PASSAGES = 80
BATCH_PIECES = 512
LEAST_CHANCE = 0.5


def labelled(teacher: ParseTeacher, passages: Sequence[Passage]) -> Iterator[Passage]:
    for rows in in_batches([teacher.row_of(passage) for passage in passages], BATCH_PIECES):
        scores, as_dependent, as_head = teacher(rows)
        chances, heads = scores.softmax(2).max(2)
        relations = teacher.relation_scores(as_dependent, as_head, heads).argmax(2)
        heads[heads == torch.arange(heads.shape[1])] = ROOT
        heads[chances < LEAST_CHANCE] = UNKNOWN
        for row, its_heads, its_relations in zip(rows, heads, relations, strict=True):
            length = len(row.edges)
            names = [teacher.relations[relation] for relation in its_relations[:length].tolist()]
            yield {**row.passage, "heads": its_heads[:length].tolist(), "relations": names}


def main() -> None:
    folder, share = read_arguments(__doc__)
    teacher = ParseTeacher(folder)
    teacher.load_state_dict(torch.load(folder / "teacher.pt"))
    teacher.eval()
    passages = list(read_passages(folder / "unlabelled.jsonl.gz"))
    sample = [teacher.row_of(passage) for passage in passages[:SAMPLE_PASSAGES]]
    to_eight_bits(teacher.encoder, lambda: teacher(sample))
    write_labelled(folder, share, passages, lambda some: labelled(teacher, some))


if __name__ == "__main__":
    main()
