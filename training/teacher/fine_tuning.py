"""One pass of fine-tuning, which resumes from its last checkpoint when it was interrupted."""

import random
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import torch
from batches import AnyRow, in_batches

SORTED_TOGETHER = 1500
OUTPUT_RATE = 1e-3
WARM_UP = 0.05
CHECKPOINT_STEPS = 250


def plan_batches(rows: Sequence[AnyRow], size: int) -> list[list[AnyRow]]:
    """Keeps the lessons' broad order, since their mixture changes from start to end."""
    order = random.Random(1)
    batches = []
    for first in range(0, len(rows), SORTED_TOGETHER):
        group = list(in_batches(rows[first : first + SORTED_TOGETHER], size))
        order.shuffle(group)
        batches += group
    return batches


def fine_tune(
    teacher: torch.nn.Module,
    batches: Sequence[list[AnyRow]],
    loss_of: Callable[[torch.Tensor, list[AnyRow]], torch.Tensor],
    *,
    frozen_layers: int,
    encoder_rate: float,
    target: Path,
) -> None:
    """The teacher has an `encoder` and an `output`, and its weights are written to `target`."""
    teacher.train()
    teacher.encoder.embeddings.requires_grad_(False)
    teacher.encoder.encoder.layer[:frozen_layers].requires_grad_(False)
    tuned = [weights for weights in teacher.encoder.parameters() if weights.requires_grad]
    groups = [{"params": tuned}, {"params": teacher.output.parameters()}]
    optimiser = torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)

    checkpoint, partial = target.with_name("checkpoint.pt"), target.with_name("partial.pt")
    first = 0
    if checkpoint.exists():
        first, weights, moments = torch.load(checkpoint)
        teacher.load_state_dict(weights)
        optimiser.load_state_dict(moments)
    started, total = time.monotonic(), 0.0
    for step in range(first + 1, len(batches) + 1):
        done = step / (len(batches) + 1)
        for group, rate in zip(optimiser.param_groups, (encoder_rate, OUTPUT_RATE), strict=True):
            group["lr"] = rate * min(done / WARM_UP, 1, 1.4 * (1 - done))
        with torch.autocast("cpu", dtype=torch.bfloat16):
            scores = teacher(batches[step - 1])
        loss = loss_of(scores, batches[step - 1])
        loss.backward()
        optimiser.step()
        optimiser.zero_grad()
        total += loss.item()
        if step % 25 == 0:
            seconds = time.monotonic() - started
            print(f"{step}/{len(batches)} after {seconds:.0f} s, loss {total / 25:.3f}", flush=True)
            total = 0.0
        if step % CHECKPOINT_STEPS == 0:
            torch.save((step, teacher.state_dict(), optimiser.state_dict()), partial)
            partial.replace(checkpoint)
    torch.save(teacher.state_dict(), partial)
    partial.replace(target)
    checkpoint.unlink(missing_ok=True)
