"""The usual baseline: TF-IDF of words and pairs of words, and a linear SVM.

sklearn_classifier.py TRAIN TEST, both JSON Lines with `text` and `label`. It prints the accuracy.
"""

import json
import sys
from pathlib import Path

from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC


def read_rows(path: str) -> tuple[list[str], list[str]]:
    rows = [json.loads(line) for line in Path(path).read_bytes().splitlines()]
    return [row["text"] for row in rows], [row["label"] for row in rows]


def main() -> None:
    model = make_pipeline(
        TfidfVectorizer(ngram_range=(1, 2), sublinear_tf=True), LinearSVC(random_state=1)
    )
    model.fit(*read_rows(sys.argv[1]))
    print(json.dumps({"accuracy": 100 * model.score(*read_rows(sys.argv[2]))}))


if __name__ == "__main__":
    main()
