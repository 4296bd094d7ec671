"""Fine-tune the teacher on FOLDER/lessons.jsonl.gz, in one pass, and write FOLDER/teacher.pt.

learn.py FOLDER

An interrupted run resumes from its last checkpoint.
"""

import random
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import torch
from network import Head, Row, Teacher, in_batches, read_heads, read_passages

BATCH_PIECES = 640
SORTED_TOGETHER = 1500
FROZEN_LAYERS = 2
ENCODER_RATE = 8e-5
OUTPUT_RATE = 1e-3
WARM_UP = 0.05
CHECKPOINT_STEPS = 250


def loss_of(scores: torch.Tensor, rows: Sequence[Row], heads: Sequence[Head]) -> torch.Tensor:
    """The negative log of the chance that each head gives to a word's acceptable classes."""
    loss = scores.new_zeros(())
    for head in heads:
        chances = scores[:, head["offset"] : head["offset"] + len(head["classes"])].log_softmax(1)
        targets = [
            classes
            for row in rows
            for classes in row.passage["targets"].get(head["name"], [[]] * len(row.edges))
        ]
        pairs = [(word, option) for word, classes in enumerate(targets) for option in classes]
        if not pairs:
            continue
        accepted = torch.zeros_like(chances, dtype=torch.bool)
        accepted[torch.tensor(pairs).unbind(1)] = True
        known = accepted.any(1)
        chance = chances[known].masked_fill(~accepted[known], -1e4).logsumexp(1)
        loss = loss - head["weight"] * chance.sum()
    return loss / BATCH_PIECES


def plan_batches(rows: Sequence[Row]) -> list[list[Row]]:
    """Keeps the lessons' broad order, since their mixture changes from start to end."""
    order = random.Random(1)
    batches = []
    for first in range(0, len(rows), SORTED_TOGETHER):
        group = list(in_batches(rows[first : first + SORTED_TOGETHER], BATCH_PIECES))
        order.shuffle(group)
        batches += group
    return batches


def main(folder: Path) -> None:
    torch.manual_seed(1)
    heads = read_heads(folder)
    teacher = Teacher(heads).train()
    teacher.encoder.embeddings.requires_grad_(False)
    teacher.encoder.encoder.layer[:FROZEN_LAYERS].requires_grad_(False)
    batches = plan_batches([teacher.row_of(p) for p in read_passages(folder / "lessons.jsonl.gz")])
    tuned = [weights for weights in teacher.encoder.parameters() if weights.requires_grad]
    groups = [{"params": tuned}, {"params": teacher.output.parameters()}]
    optimiser = torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)

    checkpoint = folder / "checkpoint.pt"
    first = 0
    if checkpoint.exists():
        first, weights, moments = torch.load(checkpoint)
        teacher.load_state_dict(weights)
        optimiser.load_state_dict(moments)
    started, total = time.monotonic(), 0.0
    for step in range(first + 1, len(batches) + 1):
        done = step / (len(batches) + 1)
        for group, rate in zip(optimiser.param_groups, (ENCODER_RATE, OUTPUT_RATE), strict=True):
            group["lr"] = rate * min(done / WARM_UP, 1, 1.4 * (1 - done))
        with torch.autocast("cpu", dtype=torch.bfloat16):
            scores = teacher(batches[step - 1])
        loss = loss_of(scores, batches[step - 1], heads)
        loss.backward()
        optimiser.step()
        optimiser.zero_grad()
        total += loss.item()
        if step % 25 == 0:
            seconds = time.monotonic() - started
            print(f"{step}/{len(batches)} after {seconds:.0f} s, loss {total / 25:.3f}", flush=True)
            total = 0.0
        if step % CHECKPOINT_STEPS == 0:
            torch.save((step, teacher.state_dict(), optimiser.state_dict()), folder / "partial.pt")
            (folder / "partial.pt").replace(checkpoint)
    torch.save(teacher.state_dict(), folder / "partial.pt")
    (folder / "partial.pt").replace(folder / "teacher.pt")
    checkpoint.unlink(missing_ok=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
