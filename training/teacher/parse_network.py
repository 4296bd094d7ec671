"""The teacher of the parse: the tagger's teacher, scoring each word as the head of each other."""

import json
from collections.abc import Sequence
from pathlib import Path

import torch
from network import Row, WordEncoder

ARC_WIDTH, RELATION_WIDTH = 256, 384
FARTHEST = 24


class Arcs(torch.nn.Module):  # type: ignore[misc]
    def __init__(self, width: int, relations: int) -> None:
        super().__init__()
        self.roles = torch.nn.Linear(width, 2 * (ARC_WIDTH + RELATION_WIDTH))
        self.distances = torch.nn.Linear(width, 2 * FARTHEST + 1)
        self.relations = torch.nn.Linear(RELATION_WIDTH, relations)


class ParseTeacher(WordEncoder):
    """A root is its own head."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.relations: list[str] = json.loads((folder / "relations.json").read_text())
        self.output = Arcs(self.width, len(self.relations))

    def forward(self, rows: Sequence[Row]) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
        """By row and word: the scores of its heads, and its shares in a relation at either end."""
        lengths = [len(row.edges) for row in rows]
        words = torch.nn.utils.rnn.pad_sequence(self.word_states(rows).split(lengths), True)
        seeking, offered, as_dependent, as_head = (
            self.output.roles(words).float().split([ARC_WIDTH] * 2 + [RELATION_WIDTH] * 2, 2)
        )
        places = torch.arange(max(lengths))
        distances = (places - places[:, None]).clamp(-FARTHEST, FARTHEST) + FARTHEST
        scores = (seeking @ offered.transpose(1, 2)).float() / ARC_WIDTH**0.5
        scores = scores + self.output.distances(words).gather(2, distances.expand_as(scores))
        absent = places >= torch.tensor(lengths)[:, None, None]
        return scores.masked_fill(absent, -1e4), as_dependent, as_head

    def relation_scores(
        self, as_dependent: torch.Tensor, as_head: torch.Tensor, heads: torch.Tensor
    ) -> torch.Tensor:
        chosen = as_head.gather(1, heads[..., None].expand_as(as_head))
        return self.output.relations(torch.nn.functional.gelu(as_dependent + chosen))
