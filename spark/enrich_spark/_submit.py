"""The spark-submit entry: a table or Parquet in, a table or Parquet out."""

import argparse
import json
import os
import sys
import time
from collections.abc import Iterable, Sequence
from urllib.parse import unquote, urlparse

from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession, functions

from ._client.errors import EnrichError, UsageError, exit_code
from ._dataframe import enrich

SOME_ROWS_FAILED = 3


def _positive(value: str) -> int:
    if not value.isdecimal() or int(value) < 1:
        raise argparse.ArgumentTypeError("give a whole number, 1 or more")
    return int(value)


def parse(argv: Sequence[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="enrich_submit.py",
        description="Copy a table or Parquet files, with enrich's columns added.",
        allow_abbrev=False,
    )
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--table", metavar="NAME", help="a table or view of Spark's catalog")
    source.add_argument("--file", nargs="+", metavar="PATH", help="Parquet files or folders")
    add = parser.add_argument
    add("--out", required=True, metavar="NAME", help="a table, or a path: has / or ends .parquet")
    add("--replace", action="store_true", help="overwrite the output")
    add("--where", metavar="SQL", help="narrow the source")
    add("--partitions", type=_positive, metavar="N", help="spread the source over N tasks")
    add("--text", default="text", metavar="COL", help="the column that holds the text")
    add("--columns", metavar="LIST", help='columns to compute; "default" and "all" name sets')
    add("--language", metavar="CODE", help="en (the default), de, fr, es or auto")
    add("--pos", metavar="LIST", help='parts of speech kept in token and token_lower, or "all"')
    add("--markup", metavar="MODE", help='"keep" reads HTML as plain characters (default: skip)')
    add("--mask", metavar="LIST", help="labels hidden in masked and listed in personal_data")
    add("--max-chars", type=_positive, metavar="N", help="fail longer texts")
    add("--error-column", default="error", metavar="COL", help="says why a row failed")
    add("--archive", metavar="FILE", help="a path or URI made by enrich-spark archive")
    add("--model", metavar="PATH", help="another model, if there is no --archive")
    add("--terms", metavar="FILE", help="a CSV dictionary, if there is no --archive")
    add("--terms-match", metavar="MODE", help="exact (the default), lemma or fuzzy")
    add("--node", metavar="PATH", help="Node on every machine")
    return parser.parse_args(argv)


def _is_path(out: str) -> bool:
    return "/" in out or out.lower().endswith(".parquet")


def _places(uri: str) -> set[tuple[str, ...]]:
    """The parts of an address as it is written and, on a local disk, with its links followed."""
    address = urlparse(uri)
    paths = {unquote(address.path)}
    if address.scheme == "file":
        paths.add(os.path.realpath(unquote(address.path)))
    return {(address.scheme, address.netloc, *path.rstrip("/").split("/")) for path in paths}


def _holds_source(uris: Iterable[str], source: DataFrame) -> bool:
    """Whether one of these files or folders is, or has below it, a file of the source."""
    places = {place for uri in uris for place in _places(uri)}
    files = (place for file in source.inputFiles() for place in _places(file))
    return any(file[:end] in places for file in files for end in range(1, len(file) + 1))


def _inspect_path(source: DataFrame, out: str) -> tuple[bool, bool]:
    """Whether the path exists, and whether it holds a file of the source."""
    # PySpark has no file system API, and a trial read logs a stack trace.
    context = source.sparkSession.sparkContext
    assert context._jvm
    path = context._jvm.org.apache.hadoop.fs.Path(out)
    system = path.getFileSystem(context._jsc.hadoopConfiguration())
    uri = system.makeQualified(path).toUri().toString()
    return system.exists(path), _holds_source([uri], source)


def _inspect_table(source: DataFrame, out: str) -> tuple[bool, bool]:
    spark = source.sparkSession
    if not spark.catalog.tableExists(out):
        return False, False
    return True, _holds_source(spark.table(out).inputFiles(), source)


def _check_output(source: DataFrame, out: str, replace: bool) -> None:
    exists, holds_source = (_inspect_path if _is_path(out) else _inspect_table)(source, out)
    # Spark empties the output before it reads the source.
    if holds_source:
        raise UsageError(f"{out} holds the source, which would be lost. Choose another --out.")
    if exists and not replace:
        raise UsageError(f"{out} exists. Add --replace to overwrite it.")


def run(spark: SparkSession, args: argparse.Namespace) -> int:
    started = time.monotonic()
    source = spark.table(args.table) if args.table else spark.read.parquet(*args.file)
    _check_output(source, args.out, args.replace)
    if args.where:
        source = source.where(args.where)
    if args.partitions:
        source = source.repartition(args.partitions)
    writer = enrich(
        source,
        args.text,
        args.columns,
        pos=args.pos,
        markup=args.markup,
        mask=args.mask,
        max_chars=args.max_chars,
        error_column=args.error_column,
        archive=args.archive,
        model=args.model,
        terms=args.terms,
        terms_match=args.terms_match,
        language=args.language,
        node=args.node,
    ).write.mode("overwrite" if args.replace else "errorifexists")
    if _is_path(args.out):
        writer.parquet(args.out)
        written = spark.read.parquet(args.out)
    else:
        writer.saveAsTable(args.out)
        written = spark.table(args.out)

    # Counted from the output, where a task that ran twice counts once.
    errors = "`" + args.error_column.replace("`", "``") + "`"
    [(rows, failed)] = written.agg(functions.count("*"), functions.count(errors)).collect()
    seconds = round(time.monotonic() - started, 1)
    print(json.dumps({"rows": rows, "failed": failed, "seconds": seconds}))
    return SOME_ROWS_FAILED if failed else 0


def main() -> int:
    args = parse()
    spark = SparkSession.builder.getOrCreate()
    try:
        return run(spark, args)
    except (EnrichError, PySparkException) as error:
        print(error, file=sys.stderr)
        return exit_code(error)
    finally:
        spark.stop()
