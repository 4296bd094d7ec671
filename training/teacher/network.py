"""The teacher: a pretrained transformer with a row of scores for each of the pipeline's tokens."""

import gzip
import json
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NotRequired, TypedDict

import torch
from batches import padded
from transformers import AutoModel, AutoTokenizer, PreTrainedTokenizerBase

ENCODER = "FacebookAI/roberta-base"

# The last layers serve the encoder's own task of guessing words, and cost more than they give.
LAYERS = 9

# A word of more pieces is an address or a code, which its two ends describe well enough.
MOST_PIECES = 8
LONGEST_ROW = 510

NO_GAP, SPACE = 0, 1


class Passage(TypedDict):
    words: list[str]
    # The white space before each word: none, a space, a line break or a blank line.
    gaps: list[int]
    # By head, each word's acceptable classes; none where nothing is known.
    targets: NotRequired[dict[str, list[list[int]]]]
    # Of a parsed sentence, as src/learn/parse/aligned-trees.ts has them.
    heads: NotRequired[list[int]]
    relations: NotRequired[list[str]]


class Head(TypedDict):
    name: str
    offset: int
    classes: list[str]
    weight: float


def read_passages(path: Path) -> Iterator[Passage]:
    with gzip.open(path, "rt", encoding="utf-8", newline="\n") as file:
        yield from map(json.loads, file)


def read_heads(folder: Path) -> list[Head]:
    heads: list[Head] = json.loads((folder / "heads.json").read_text())
    return heads


class Row:
    """A passage as word pieces, with each word's first and last one."""

    def __init__(self, passage: Passage, pieces: list[int], edges: list[tuple[int, int]]) -> None:
        self.passage = passage
        self.pieces = pieces
        self.edges = edges


def load_encoder(layers: int) -> tuple[PreTrainedTokenizerBase, torch.nn.Module]:
    return AutoTokenizer.from_pretrained(ENCODER), AutoModel.from_pretrained(
        ENCODER,
        num_hidden_layers=layers,
        add_pooling_layer=False,
        # Drawing the masks takes a fifth of a step, and few passages are seen twice.
        hidden_dropout_prob=0.0,
        attention_probs_dropout_prob=0.0,
    )


class WordEncoder(torch.nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.tokenizer, self.encoder = load_encoder(LAYERS)
        self.width: int = 2 * self.encoder.config.hidden_size
        self.pieces_of = cache(self._pieces_of)

    def _pieces_of(self, text: str) -> list[int]:
        pieces: list[int] = self.tokenizer.encode(
            text, add_special_tokens=False, split_special_tokens=True
        )
        return pieces if len(pieces) <= MOST_PIECES else pieces[: MOST_PIECES - 1] + pieces[-1:]

    def row_of(self, passage: Passage) -> Row:
        pieces = [self.tokenizer.bos_token_id]
        edges = []
        for place, (word, gap) in enumerate(zip(passage["words"], passage["gaps"], strict=True)):
            if place > 0 and gap > SPACE:
                pieces += self.pieces_of("\n") * (gap - SPACE)
            first = len(pieces)
            pieces += self.pieces_of(word if gap == NO_GAP else f" {word}")
            edges.append((min(first, LONGEST_ROW), min(len(pieces) - 1, LONGEST_ROW)))
        return Row(passage, [*pieces[:LONGEST_ROW], self.tokenizer.eos_token_id], edges)

    def word_states(self, rows: Sequence[Row]) -> torch.Tensor:
        """The states of all words of the rows, one after another."""
        padding = self.tokenizer.pad_token_id
        pieces = padded(rows, padding)
        length = pieces.shape[1]
        states = self.encoder(pieces, attention_mask=pieces != padding).last_hidden_state
        edges = torch.tensor(
            [(i * length + a, i * length + b) for i, row in enumerate(rows) for a, b in row.edges]
        )
        return states.flatten(0, 1)[edges].flatten(1)


class Teacher(WordEncoder):
    def __init__(self, heads: Sequence[Head]) -> None:
        super().__init__()
        self.output = torch.nn.Linear(self.width, sum(len(head["classes"]) for head in heads))

    def forward(self, rows: Sequence[Row]) -> torch.Tensor:
        return self.output(self.word_states(rows)).float()
