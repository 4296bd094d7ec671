"""Labels a file at a time. Finished files are skipped, so an interrupted run resumes."""

import argparse
import gzip
import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import torch

ITEMS_A_FILE = 4000

Item = TypeVar("Item")


def read_arguments(description: str | None) -> tuple[Path, str]:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--part", default="1/1", help="write only every Nth file, from the Ith")
    args = parser.parse_args()
    return args.folder, args.part


def write_labelled(
    folder: Path,
    share: str,
    items: Sequence[Item],
    labelled: Callable[[Sequence[Item]], Iterable[object]],
) -> None:
    part, parts = map(int, share.split("/"))
    (folder / "taught").mkdir(exist_ok=True)
    for first in range(0, len(items), ITEMS_A_FILE)[part - 1 :: parts]:
        target = folder / "taught" / f"{first:07}.jsonl.gz"
        if target.exists():
            continue
        partial = target.with_suffix(".partial")
        with torch.inference_mode(), gzip.open(partial, "wt", compresslevel=3) as file:
            for record in labelled(items[first : first + ITEMS_A_FILE]):
                file.write(json.dumps(record, separators=(",", ":")) + "\n")
        partial.rename(target)
        print(f"labelled from {first} of {len(items)}", flush=True)
