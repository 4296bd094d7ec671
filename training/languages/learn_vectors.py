"""Learn vectors for the words of FOLDER/words.json, into FOLDER/vectors.f32 and vectors.json.

learn_vectors.py FOLDER

One part says which words stand beside a word in the language's own text, which shows its grammar.
The other comes from the tables of word pieces of two multilingual encoders, which know many more
names and meanings.
"""

import json
import re
import sys
from pathlib import Path

import numpy as np
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from safetensors import safe_open
from scipy import sparse
from sklearn.utils.extmath import randomized_svd
from transformers import AutoTokenizer

Matrix = NDArray[np.float32]

ENCODERS = {
    "google-bert/bert-base-multilingual-cased": "bert",
    "FacebookAI/xlm-roberta-base": "roberta",
}
NEIGHBOUR_WIDTH, PIECE_WIDTH = 52, 48
NEIGHBOUR_WORDS = 4000
OFFSETS = {-2: 0.6, -1: 1.0, 1: 1.0, 2: 0.6}
LEAST_WEIGHT = 2
# What it counts towards a vector that the first encoder has a capitalised word as one piece, as it
# has well-known names.
NAME_WEIGHT = 2
# The neighbours of a word with this many uses count as much as what its pieces predict of them.
TRUSTED_USES = 8


def unit_rows(matrix: Matrix) -> Matrix:
    rows: Matrix = matrix / (np.linalg.norm(matrix, axis=1, keepdims=True) + 1e-9)
    return rows.astype(np.float32)


def chosen_words(spellings: list[tuple[str, str, float]], most: int) -> dict[str, str]:
    """The forms that get a vector, commonest first, each with its usual spelling."""
    pieces = json.loads(Path(hf_hub_download(next(iter(ENCODERS)), "tokenizer.json")).read_bytes())[
        "model"
    ]["vocab"]
    names = [
        (piece, piece.lower(), NAME_WEIGHT)
        for piece in pieces
        if re.fullmatch("[A-Z][a-zà-ÿ]{2,}|[A-Z]{3,}", piece)
    ]
    weights: dict[str, float] = {}
    usual: dict[str, str] = {}
    for spelling, form, weight in [*sorted(spellings[1:], key=lambda entry: -entry[2]), *names]:
        weights[form] = weights.get(form, 0) + weight
        usual.setdefault(form, spelling)
    ranked = sorted(
        (form for form in weights if weights[form] >= LEAST_WEIGHT), key=lambda form: -weights[form]
    )
    return {form: usual[form] for form in ranked[:most]}


def neighbour_vectors(ranks: NDArray[np.int32], count: int) -> Matrix:
    """From positive pointwise mutual information. In `ranks`, `count` is any other word and
    `count + 1` a line's end."""
    contexts = np.where(ranks > count, NEIGHBOUR_WORDS + 1, np.minimum(ranks, NEIGHBOUR_WORDS))
    blocks = []
    for offset, weight in OFFSETS.items():
        pairs = (np.ones(len(ranks), np.float32), (ranks, np.roll(contexts, -offset)))
        counts = sparse.csr_matrix(pairs, (count + 2, NEIGHBOUR_WORDS + 2))[:count].tocoo()
        of_word, of_context = np.ravel(counts.sum(1)), np.ravel(counts.sum(0)) ** 0.75
        expected = of_word[counts.row] * of_context[counts.col] / of_context.sum()
        counts.data = weight * np.maximum(0, np.log(counts.data / expected))
        blocks.append(counts)
    matrix = sparse.hstack(blocks).tocsr()
    lengths = np.sqrt(np.ravel(matrix.multiply(matrix).sum(1))) + 1e-9
    left, sizes, _ = randomized_svd(
        sparse.diags(1 / lengths) @ matrix, NEIGHBOUR_WIDTH, n_iter=4, random_state=1
    )
    return unit_rows(left * np.sqrt(sizes))


def piece_vectors(encoder: str, spellings: list[str]) -> Matrix:
    with safe_open(hf_hub_download(encoder, "model.safetensors"), "np") as file:
        table = file.get_tensor(f"{ENCODERS[encoder]}.embeddings.word_embeddings.weight")
    encoded = AutoTokenizer.from_pretrained(encoder)(spellings, add_special_tokens=False)
    pieces = [word or [0] for word in encoded["input_ids"]]
    centre = table[sorted({piece for word in pieces for piece in word})].mean(0)
    vectors = unit_rows(np.stack([table[word].mean(0) for word in pieces]) - centre)
    centred: Matrix = vectors - vectors.mean(0)
    return centred


def main() -> None:
    folder = Path(sys.argv[1])
    listed = json.loads((folder / "words.json").read_bytes())
    words = chosen_words(listed["spellings"], listed["most"])
    rank_of = {form: rank for rank, form in enumerate(words)}
    by_id = np.array(
        [len(words) + 1]
        + [rank_of.get(form, len(words)) for _, form, _ in listed["spellings"][1:]],
        np.int32,
    )
    ranks = by_id[np.fromfile(folder / "words.i32", np.int32)]
    uses = np.bincount(ranks, minlength=len(words) + 2)[: len(words), None]
    trust = (uses / (uses + TRUSTED_USES)).astype(np.float32)

    neighbours = neighbour_vectors(ranks, len(words))
    neighbours -= (trust * neighbours).sum(0) / trust.sum()
    pieces = np.hstack([piece_vectors(encoder, list(words.values())) for encoder in ENCODERS])
    products = pieces.T @ (trust * pieces)
    predicted = pieces @ np.linalg.solve(
        products + 3 * np.eye(len(products), dtype=np.float32), pieces.T @ (trust * neighbours)
    )
    main_axes = np.linalg.eigh(products)[1][:, -PIECE_WIDTH:]
    blended = unit_rows(trust * neighbours + (1 - trust) * predicted)
    np.hstack([blended, unit_rows(pieces @ main_axes)]).astype(np.float32).tofile(
        folder / "vectors.f32"
    )
    (folder / "vectors.json").write_text(json.dumps(list(words)))


if __name__ == "__main__":
    main()
