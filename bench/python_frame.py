"""What a notebook does, timed from inside. Prints one JSON object."""

import json
import statistics
import sys
import time

import duckdb
import enrich_nlp
import pyarrow.compute as pc

SINGLE_TEXTS = 2000


def main(mode: str, database: str) -> None:
    connection = duckdb.connect(database, read_only=True)
    frame = connection.sql("FROM texts").df()
    started = time.perf_counter()
    if mode == "frame":
        nouns = enrich_nlp.enrich(frame)["nouns"]
        seconds, rows = time.perf_counter() - started, int(nouns.count())
    elif mode == "sql":
        enrich_nlp.register(connection)
        table = connection.sql("SELECT id, unnest(nlp(text)) FROM texts").to_arrow_table()
        seconds, rows = time.perf_counter() - started, pc.count(table["nouns"]).as_py()
    else:
        moments = [started]
        for text in frame["text"][: SINGLE_TEXTS + 1]:
            enrich_nlp.analyze(text)
            moments.append(time.perf_counter())
        gaps = [later - earlier for earlier, later in zip(moments[1:], moments[2:], strict=False)]
        seconds, rows = statistics.median(gaps), len(gaps)
    print(json.dumps({"seconds": seconds, "rows": rows}))


if __name__ == "__main__":
    main(*sys.argv[1:])
