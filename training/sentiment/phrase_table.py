"""A logistic regression on words and pairs of words, for rare ones that the memory forgets."""

import random
from collections.abc import Sequence

import torch
from opinions import Opinion, losses_of

EPOCHS = 3
BATCH_TEXTS = 256
RATE = 0.2


class PhraseTable(torch.nn.Module):  # type: ignore[misc]
    def __init__(self, size: int) -> None:
        super().__init__()
        self.table = torch.nn.EmbeddingBag(size, 3, mode="sum", sparse=True)
        torch.nn.init.zeros_(self.table.weight)

    def forward(self, opinions: Sequence[Opinion]) -> torch.Tensor:
        counts = torch.tensor([len(opinion.phrases) for opinion in opinions])
        phrases = torch.tensor([phrase for opinion in opinions for phrase in opinion.phrases])
        return self.table(phrases, counts.cumsum(0) - counts) / counts.sqrt()[:, None]


def learn_phrases(opinions: Sequence[Opinion], size: int, order: random.Random) -> PhraseTable:
    table = PhraseTable(size)
    optimiser = torch.optim.Adagrad(table.parameters(), RATE, initial_accumulator_value=0.1)
    for _ in range(EPOCHS):
        shuffled = order.sample(opinions, len(opinions))
        for first in range(0, len(shuffled), BATCH_TEXTS):
            batch = shuffled[first : first + BATCH_TEXTS]
            losses = losses_of(table(batch), batch)
            optimiser.zero_grad()
            (losses @ torch.tensor([float(opinion.weight) for opinion in batch])).backward()
            optimiser.step()
    return table
