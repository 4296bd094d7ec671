"""The teacher of sentiment: a pretrained transformer with three scores for a text."""

import gzip
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NotRequired, TypedDict

import torch
from batches import padded
from network import load_encoder

LAYERS = 10
LONGEST_ROW = 96


class Opinion(TypedDict):
    text: str
    # Of negative, neutral and positive.
    chances: NotRequired[list[float]]


@dataclass
class OpinionRow:
    opinion: Opinion
    pieces: list[int]


class OpinionTeacher(torch.nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.tokenizer, self.encoder = load_encoder(LAYERS)
        self.output = torch.nn.Linear(self.encoder.config.hidden_size, 3)

    def read_rows(self, path: Path) -> list[OpinionRow]:
        with gzip.open(path, "rt", encoding="utf-8", newline="\n") as file:
            opinions: list[Opinion] = list(map(json.loads, file))
        texts = [f" {opinion['text']}" for opinion in opinions]
        encoded = self.tokenizer(
            texts, truncation=True, max_length=LONGEST_ROW, split_special_tokens=True
        )
        return list(map(OpinionRow, opinions, encoded["input_ids"]))

    def forward(self, rows: Sequence[OpinionRow]) -> torch.Tensor:
        pieces = padded(rows, self.tokenizer.pad_token_id)
        present = pieces != self.tokenizer.pad_token_id
        states = self.encoder(pieces, attention_mask=present).last_hidden_state
        mean = (states * present[..., None]).sum(1) / present.sum(1, keepdim=True)
        return self.output(mean).float()
