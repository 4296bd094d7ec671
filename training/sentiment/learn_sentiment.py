"""Learn sentiment from FOLDER/train.jsonl.gz, and write FOLDER/weights.json.

    learn_sentiment.py FOLDER [--without DOMAIN]

With --without it writes FOLDER/without-DOMAIN.json, to measure how well an unseen domain is read.
"""

import argparse
import json
import random
from pathlib import Path

import torch
from memory import Memory, learn_memory
from opinions import Words, read_opinions
from phrase_table import PhraseTable, learn_phrases

# The table's share of the vote.
TABLE_SHARE = 0.33


def against_neutral(scores: torch.Tensor) -> torch.Tensor:
    return scores[:, [0, 2]] - scores[:, [1]]


def exported(network: Memory, phrases: PhraseTable) -> dict[str, torch.Tensor]:
    """Each as a row for every input, and then one of biases."""

    def both_ways(name: str) -> torch.Tensor:
        return torch.cat([getattr(network.memory, f"{name}_l0{way}") for way in ("", "_reverse")])

    def rows(weights: torch.Tensor, biases: torch.Tensor) -> torch.Tensor:
        return torch.cat([weights.T, biases[None]])

    output = rows(network.output.weight, network.output.bias)
    return {
        "features": network.features.weight[:-1],
        "embedding": rows(network.embedding.weight, network.embedding.bias),
        "input": rows(both_ways("weight_ih"), both_ways("bias_ih") + both_ways("bias_hh")),
        "recurrent": both_ways("weight_hh"),
        "output": (1 - TABLE_SHARE) * against_neutral(output),
        "phrases": TABLE_SHARE * against_neutral(phrases.table.weight),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--without", metavar="DOMAIN")
    args = parser.parse_args()
    torch.manual_seed(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    order = random.Random(1)
    words = Words(args.folder)
    opinions = [
        opinion
        for opinion in read_opinions(args.folder / "train.jsonl.gz")
        if args.without not in opinion.domain.split()
    ]
    weights = exported(
        learn_memory(opinions, words, order), learn_phrases(opinions, words.phrases, order)
    )
    name = f"without-{args.without}" if args.without else "weights"
    lists = {key: matrix.tolist() for key, matrix in weights.items()}
    (args.folder / f"{name}.json").write_text(json.dumps(lists))


if __name__ == "__main__":
    main()
