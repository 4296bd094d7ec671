"""Rows of word pieces, as an encoder takes them."""

from collections.abc import Iterator, Sequence
from typing import Protocol, TypeVar

import torch


class HasPieces(Protocol):
    pieces: list[int]


AnyRow = TypeVar("AnyRow", bound=HasPieces)


def in_batches(rows: Sequence[AnyRow], size: int) -> Iterator[list[AnyRow]]:
    """Rows of like length together, so that little of a batch is padding."""
    batch: list[AnyRow] = []
    for row in sorted(rows, key=lambda row: len(row.pieces)):
        if batch and (len(batch) + 1) * len(row.pieces) > size:
            yield batch
            batch = []
        batch.append(row)
    if batch:
        yield batch


def padded(rows: Sequence[HasPieces], padding: int) -> torch.Tensor:
    length = max(len(row.pieces) for row in rows)
    return torch.tensor([row.pieces + [padding] * (length - len(row.pieces)) for row in rows])
