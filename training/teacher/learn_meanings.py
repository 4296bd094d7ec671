"""Learn a vector for each word piece, such that their sum points where the teacher's sentence does.

learn_meanings.py FOLDER, which writes FOLDER/meanings.json
"""

import gzip
import json
import sys
from collections import Counter
from functools import cache
from itertools import islice
from pathlib import Path

import torch
from eight_bits import to_eight_bits
from meaning_network import MeaningTeacher
from torch.nn.functional import cosine_similarity, embedding_bag, normalize

# As many of the axes along which sentences differ most as fit into the model file.
WIDTH = 104
PASSES = 6
BATCH_TEXTS = 1024
CHECKED_TEXTS = 2000
# Holds a piece that few sentences have near what the teacher makes of it alone.
DECAY = 0.1


def read_lessons(folder: Path, teacher: MeaningTeacher) -> tuple[list[list[int]], torch.Tensor]:
    """The pieces are of enrich's own words, since the teacher splits `don't` otherwise."""
    files = sorted((folder / "taught").glob("*.jsonl.gz"))
    taught = []
    for path in files:
        with gzip.open(path, "rt") as file:
            taught.append(torch.tensor([json.loads(line)["vector"] for line in file]).float())
    vectors = normalize(torch.cat(taught))
    pieces_of = cache(lambda word: teacher.pieces_of([word])[0])
    with gzip.open(folder / "lessons.jsonl.gz", "rt") as file:
        sentences = [json.loads(line)["words"] for line in islice(file, len(vectors))]
    return [[piece for word in words for piece in pieces_of(word)] for words in sentences], vectors


class Meanings(torch.nn.Module):  # type: ignore[misc]
    """A piece's vector is its own, turned and weighted as suits all pieces, plus a correction."""

    def __init__(self, alone: torch.Tensor, axes: torch.Tensor, counts: torch.Tensor) -> None:
        super().__init__()
        self.alone = normalize(alone - alone.mean(0))
        self.turn = torch.nn.Parameter(axes.clone())
        self.rarity = (1 / (1 + 300 * counts / counts.sum())).log()
        self.weights = torch.nn.Parameter(torch.zeros(len(alone)))
        self.corrections = torch.nn.Parameter(torch.zeros(len(alone), WIDTH))

    def forward(self, pieces: torch.Tensor) -> torch.Tensor:
        sizes = (self.rarity[pieces] + self.weights[pieces]).exp()
        return sizes[:, None] * (self.alone[pieces] @ self.turn + self.corrections[pieces])

    def loss(self, texts: list[list[int]], targets: torch.Tensor) -> torch.Tensor:
        distinct, places = torch.tensor([p for text in texts for p in text]).unique(
            return_inverse=True
        )
        starts = torch.tensor([0, *map(len, texts[:-1])]).cumsum(0)
        sums = embedding_bag(places, self(distinct), starts, mode="sum")
        return 1 - cosine_similarity(sums, targets).mean()


def learn(meanings: Meanings, texts: list[list[int]], targets: torch.Tensor) -> None:
    groups = [
        {"params": [meanings.turn], "lr": 2e-3, "weight_decay": 0},
        {"params": [meanings.weights], "lr": 2e-2, "weight_decay": DECAY},
        {"params": [meanings.corrections], "lr": 1e-2, "weight_decay": DECAY},
    ]
    optimizer = torch.optim.AdamW(groups, eps=1e-5, fused=True)
    steps = PASSES * -((CHECKED_TEXTS - len(texts)) // BATCH_TEXTS)
    schedule = torch.optim.lr_scheduler.LambdaLR(optimizer, lambda step: 1 - step / steps)
    for _ in range(PASSES):
        for batch in (CHECKED_TEXTS + torch.randperm(len(texts) - CHECKED_TEXTS)).split(
            BATCH_TEXTS
        ):
            optimizer.zero_grad()
            meanings.loss([texts[row] for row in batch.tolist()], targets[batch]).backward()
            optimizer.step()
            schedule.step()
        with torch.no_grad():
            loss = meanings.loss(texts[:CHECKED_TEXTS], targets[:CHECKED_TEXTS])
        print(f"cosine on unseen sentences: {1 - loss:.4f}", flush=True)


def main() -> None:
    folder = Path(sys.argv[1])
    torch.manual_seed(1)
    teacher = MeaningTeacher()
    texts, vectors = read_lessons(folder, teacher)
    every_piece = list(range(len(teacher.tokenizer)))
    if not (folder / "alone.pt").exists():
        to_eight_bits(teacher.encoder, lambda: teacher.vectors_of(texts[:100]))
        torch.save(teacher.vectors_of([[piece] for piece in every_piece]), folder / "alone.pt")
    vectors -= vectors.mean(0)
    axes = torch.linalg.eigh(vectors.T @ vectors).eigenvectors.flip(1)[:, :WIDTH]
    counted = Counter(piece for text in texts for piece in text)
    counts = torch.tensor([counted[piece] for piece in every_piece])
    meanings = Meanings(torch.load(folder / "alone.pt"), axes, counts)
    learn(meanings, texts, vectors @ axes)
    with torch.no_grad():
        rows = meanings(torch.tensor(every_piece)).double().round(decimals=4).tolist()
    names = teacher.tokenizer.convert_ids_to_tokens(every_piece)
    (folder / "meanings.json").write_text(json.dumps(dict(zip(names, rows, strict=True))))


if __name__ == "__main__":
    main()
