"""What training/recipe/write-opinions.ts wrote."""

import gzip
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import torch


@dataclass(frozen=True)
class Opinion:
    # A made opinion may have several, with spaces between them.
    domain: str
    ids: list[int]
    phrases: list[int]
    # Of negative, neutral and positive.
    chances: list[float]
    weight: float


def read_opinions(path: Path) -> list[Opinion]:
    with gzip.open(path, "rt", encoding="utf-8", newline="\n") as file:
        return [Opinion(**json.loads(line)) for line in file]


class Words:
    """By word id, its vector and its rows of the feature table."""

    def __init__(self, folder: Path) -> None:
        described = json.loads((folder / "words.json").read_text())
        self.feature_rows: int = described["featureRows"]
        self.phrases: int = described["phrases"]
        most = max(map(len, described["rows"]))
        # The row after the last stands for none.
        self.rows = torch.tensor(
            [rows + [self.feature_rows] * (most - len(rows)) for rows in described["rows"]]
        )
        vectors = bytearray((folder / "vectors.f32").read_bytes())
        self.vectors = torch.frombuffer(vectors, dtype=torch.float32).view(len(self.rows), -1)


def losses_of(scores: torch.Tensor, opinions: Sequence[Opinion]) -> torch.Tensor:
    """The wrong side is a worse mistake than too weak a score, so it is counted once more."""
    chances = torch.tensor([opinion.chances for opinion in opinions], dtype=torch.float32)
    sides = (chances[:, ::2] * scores[:, ::2].log_softmax(1)).sum(1)
    return -(chances * scores.log_softmax(1)).sum(1) - sides
