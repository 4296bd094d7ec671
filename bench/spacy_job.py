"""The same job in spaCy, from table to table: nlp.pipe, and one bulk write through Arrow.

spacy_job.py DB ROWS --processes N --batch-size N     analyse the first ROWS rows
spacy_job.py DB ROWS --tune 1,8,64                    print the fastest of these batch sizes
"""

import argparse
import json
import time

import duckdb
import pyarrow as pa
from spacy_default_columns import default_columns
from spacy_model import load_english


def fastest_batch_size(texts: list[str], sizes: list[int]) -> int:
    nlp = load_english()

    def seconds(size: int) -> float:
        started = time.process_time()
        for _ in nlp.pipe(texts, batch_size=size):
            pass
        return time.process_time() - started

    # The first pass fills the tokenizer's cache, which would count against the first size.
    seconds(sizes[0])
    return min(sizes, key=seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("db")
    parser.add_argument("rows", type=int)
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--batch-size", type=int, default=32)
    parser.add_argument("--tune")
    args = parser.parse_args()
    with duckdb.connect(args.db) as connection:
        table = connection.execute("FROM texts LIMIT ?", [args.rows]).to_arrow_table()
        texts = table["text"].to_pylist()
        if args.tune:
            sizes = [int(size) for size in args.tune.split(",")]
            print(json.dumps({"batchSize": fastest_batch_size(texts, sizes)}))
            return
        docs = load_english().pipe(texts, batch_size=args.batch_size, n_process=args.processes)
        columns = pa.Table.from_pylist([default_columns(doc) for doc in docs])
        for name in columns.column_names:
            table = table.append_column(name, columns[name])
        connection.register("enriched", table)
        connection.execute("CREATE OR REPLACE TABLE texts_nlp AS FROM enriched")
    print(json.dumps({"rows": len(texts), "words": sum(len(text.split()) for text in texts)}))


if __name__ == "__main__":
    main()
