"""The network that src/nlp/sentiment runs: a long short-term memory in both directions."""

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence

import torch
from opinions import Opinion, Words, losses_of

# As in src/nlp/sentiment/weights.ts.
UNITS, FEATURE_WIDTH, EMBEDDING = 32, 32, 128

EPOCHS = 5
BATCH_TEXTS = 64
DENSE_RATE, FEATURE_RATE = 4e-3, 0.06

# Noise, so that no single word or feature is relied on.
FORGET_FEATURE, FORGET_UNIT, FORGET_WORD, VECTOR_NOISE = 0.25, 0.1, 0.04, 0.2


class Memory(torch.nn.Module):  # type: ignore[misc]
    def __init__(self, words: Words) -> None:
        super().__init__()
        self.words = words
        none = words.feature_rows
        self.features = torch.nn.EmbeddingBag(
            none + 1, FEATURE_WIDTH, mode="sum", sparse=True, padding_idx=none
        )
        torch.nn.init.normal_(self.features.weight, std=0.04)
        self.embedding = torch.nn.Linear(words.vectors.shape[1] + FEATURE_WIDTH, EMBEDDING)
        self.memory = torch.nn.LSTM(EMBEDDING, UNITS, bidirectional=True)
        self.output = torch.nn.Linear(4 * UNITS, 3)

    def forward(self, opinions: Sequence[Opinion]) -> torch.Tensor:
        """The scores of opinions of one length."""
        ids, places = torch.tensor([opinion.ids for opinion in opinions]).unique(
            return_inverse=True
        )
        rows, vectors = self.words.rows[ids], self.words.vectors[ids]
        if self.training:
            rows = rows.masked_fill(
                torch.rand(rows.shape) < FORGET_FEATURE, self.words.feature_rows
            )
            vectors = vectors + VECTOR_NOISE * torch.randn_like(vectors)
        embedded = self.embedding(torch.cat([vectors, self.features(rows)], 1)).relu()
        tokens = torch.nn.functional.dropout(embedded, FORGET_UNIT, self.training)[places.T]
        if self.training:
            tokens = tokens * (torch.rand(*tokens.shape[:2], 1) > FORGET_WORD)
        directions = self.memory(tokens)[0].split(UNITS, 2)
        pooled = [pool for states in directions for pool in (states.amax(0), states.mean(0))]
        return self.output(torch.cat(pooled, 1))


def in_batches(opinions: Iterable[Opinion]) -> list[list[Opinion]]:
    """Each of one length, so that nothing is padded."""
    by_length = defaultdict(list)
    for opinion in opinions:
        by_length[len(opinion.ids)].append(opinion)
    return [
        alike[first : first + BATCH_TEXTS]
        for alike in by_length.values()
        for first in range(0, len(alike), BATCH_TEXTS)
    ]


def learn_memory(opinions: Sequence[Opinion], words: Words, order: random.Random) -> Memory:
    network = Memory(words)
    dense = [weights for name, weights in network.named_parameters() if "features" not in name]
    optimisers = {
        DENSE_RATE: torch.optim.AdamW(dense, weight_decay=0.02, fused=True),
        FEATURE_RATE: torch.optim.Adagrad(
            network.features.parameters(), initial_accumulator_value=2.5e-6
        ),
    }
    for epoch in range(EPOCHS):
        # A weight is how often an opinion is read, on average.
        drawn = [one for one in opinions for _ in range(int(one.weight + order.random()))]
        order.shuffle(drawn)
        batches = in_batches(drawn)
        order.shuffle(batches)
        for step, batch in enumerate(batches):
            done = (epoch + step / len(batches)) / EPOCHS
            (losses_of(network(batch), batch).sum() / BATCH_TEXTS).backward()
            for rate, optimiser in optimisers.items():
                optimiser.param_groups[0]["lr"] = rate * min(1, 50 * done, 1.5 * (1 - done))
                optimiser.step()
                optimiser.zero_grad()
    network.eval()
    return network
