"""The table job's warning of texts that are read in the wrong language."""

import json
import random
from collections import Counter
from contextlib import closing

import pyarrow as pa
import pyarrow.compute as pc

from ._client.arrow import to_lines
from ._pipeline import Pipeline
from ._warnings import warn

SAMPLED_TEXTS = 1000
TOLERATED_PERCENT = 2
# The command reads only a text's start to tell its language.
START_BYTES = 4000
CODES_SHOWN = 5


def warn_of_other_languages(pipeline: Pipeline, texts: pa.Array | pa.ChunkedArray) -> None:
    language = pipeline.description["pipeline"].get("language", "en")
    if language == "auto" or texts.null_count == len(texts):
        return
    rows = pc.indices_nonzero(texts.is_valid())
    chosen = random.Random(0).sample(range(len(rows)), min(SAMPLED_TEXTS, len(rows)))
    starts = [texts[rows[index].as_py()].as_buffer()[:START_BYTES].to_pybytes() for index in chosen]
    sample = pa.array([start.decode(errors="ignore") for start in starts])
    with closing(pipeline.start_identifier()) as pipe:
        answers = pipe.exchange(to_lines(sample), len(sample)).splitlines()
    codes = (json.loads(answer)["language"] for answer in answers)
    others = Counter(code for code in codes if code not in (None, language))
    percent = 100 * others.total() / len(sample)
    if percent > TOLERATED_PERCENT:
        shown = ", ".join(code for code, _ in others.most_common(CODES_SHOWN))
        warn(
            f"About {percent:.0f}% of the texts look like other languages ({shown}), and are read "
            f'as {language} all the same. Set language, or language="auto" for each row\'s own.'
        )
