"""The teacher of meanings: a pretrained encoder that gives a sentence one vector."""

from collections.abc import Sequence
from dataclasses import dataclass

import torch
from batches import in_batches, padded
from transformers import AutoModel, AutoTokenizer

ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
LONGEST_ROW = 64
BATCH_PIECES = 1024


@dataclass
class NumberedRow:
    number: int
    pieces: list[int]


class MeaningTeacher:
    def __init__(self) -> None:
        self.tokenizer = AutoTokenizer.from_pretrained(ENCODER)
        self.encoder = AutoModel.from_pretrained(ENCODER, add_pooling_layer=False).eval()

    def pieces_of(self, texts: Sequence[str]) -> list[list[int]]:
        encoded = self.tokenizer(
            list(texts), truncation=True, max_length=LONGEST_ROW - 2, add_special_tokens=False
        )
        return list(encoded["input_ids"])

    def vectors_of(self, texts: Sequence[list[int]]) -> torch.Tensor:
        """One vector of length 1 for the pieces of each text."""
        start, end = self.tokenizer.cls_token_id, self.tokenizer.sep_token_id
        rows = [NumberedRow(number, [start, *pieces, end]) for number, pieces in enumerate(texts)]
        vectors = torch.zeros(len(rows), self.encoder.config.hidden_size)
        for batch in in_batches(rows, BATCH_PIECES):
            pieces = padded(batch, self.tokenizer.pad_token_id)
            present = pieces != self.tokenizer.pad_token_id
            with torch.no_grad():
                states = self.encoder(pieces, attention_mask=present).last_hidden_state
            vectors[[row.number for row in batch]] = (states * present[..., None]).sum(1).float()
        return torch.nn.functional.normalize(vectors)
