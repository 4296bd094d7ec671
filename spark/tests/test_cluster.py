"""A real master and two workers. The executors have only what Spark ships to them."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from enrich_spark import EnrichError, enrich
from enrich_spark._submit import parse, run
from local_cluster import HOST, LIGHT_JVM, SPARK_HOME, local_cluster
from pyspark import cloudpickle
from pyspark.errors import PythonException
from support import MAIN, NODE, SPARK, awkward_texts, processes, script, speeches, wait_until

MAX_CHARS = 2000
TOO_LONG = f"the text is longer than --max-chars ({MAX_CHARS})"
TEXTS = [*awkward_texts(100), "long " * MAX_CHARS, *speeches(900)]
SETTINGS = {
    "spark.executor.extraJavaOptions": LIGHT_JVM,
    "spark.sql.execution.arrow.maxRecordsPerBatch": "50",
    "spark.sql.shuffle.partitions": "2",
}

# Functions of this file that run in tasks: the executors cannot import it.
cloudpickle.register_pickle_by_value(sys.modules[__name__])


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with local_cluster(folder, sys.executable, cores=2) as cluster:
        yield cluster
    wait_until(lambda: not processes(folder / "worker-"))


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    table = pa.table({"id": range(len(TEXTS)), "text": TEXTS})
    for start in range(0, len(TEXTS), 260):
        pq.write_table(table.slice(start, 260), folder / f"{start}.parquet")
    return str(folder)


@pytest.fixture(scope="module")
def expected(tmp_path_factory, source, terms):
    """The rows of the DuckDB job."""
    path = tmp_path_factory.mktemp("duckdb") / "data.duckdb"
    connect = partial(duckdb.connect, path, config={"autoinstall_known_extensions": False})
    with connect() as connection:
        connection.execute("CREATE TABLE t AS FROM read_parquet(?)", [f"{source}/*.parquet"])
    flags = ["--columns=all", f"--terms={terms}", f"--max-chars={MAX_CHARS}"]
    job = subprocess.run([NODE, MAIN, "--db", path, "--table=t", "--out=nlp", *flags])
    assert job.returncode == 3
    with connect() as connection:
        rows = pa.table(connection.sql("FROM nlp ORDER BY id")).to_pylist()
    assert len(rows) == len(TEXTS)
    return [
        {**row, "error": TOO_LONG if len(row["text"] or "") > MAX_CHARS else None} for row in rows
    ]


def rows_of(table):
    return table.sort_by("id").to_pylist()


def children(cluster):
    return processes(cluster.folder, "dist/cli/main.js")


def test_spark_submit_turns_parquet_into_the_rows_of_the_duckdb_job(
    cluster, archive, source, expected, tmp_path
):
    settings = {**cluster.settings, **SETTINGS, "spark.task.cpus": "2"}
    submit = subprocess.Popen(
        [
            SPARK_HOME / "bin/spark-submit",
            *(f"--conf={name}={value}" for name, value in settings.items()),
            SPARK / "enrich_submit.py",
            *("--archive", archive, "--file", source, "--out", "nlp.parquet"),
            *("--columns=all", f"--max-chars={MAX_CHARS}"),
        ],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
    )
    seen = {}
    while submit.poll() is None:
        seen |= children(cluster)
        time.sleep(0.2)
    printed = submit.communicate()[0].decode()
    assert submit.returncode == 3, printed
    summary = json.loads(printed)
    assert (summary["rows"], summary["failed"]) == (len(TEXTS), 1)
    assert rows_of(pq.read_table(tmp_path / "nlp.parquet")) == expected
    assert any("--workers=2" in arguments for arguments in seen.values())
    wait_until(lambda: not children(cluster))


@pytest.fixture(scope="class")
def spark(cluster):
    one_core_each = {"spark.executor.cores": "1", "spark.cores.max": "2"}
    with cluster.session({**SETTINGS, **one_core_each}) as spark:
        yield spark
    wait_until(lambda: not children(cluster))


@pytest.fixture
def enriched(spark, archive, source):
    texts = spark.read.parquet(source).repartition(6)
    return partial(enrich, texts, columns="all", max_chars=MAX_CHARS, archive=archive)


class TestSession:
    """These share one application, and leave the cluster free when they end."""

    def test_each_executor_keeps_one_child_run_from_the_archive(self, cluster, enriched, expected):
        assert rows_of(enriched().toArrow()) == expected
        first = children(cluster)
        homes = [Path(arguments[0]).relative_to(cluster.folder) for arguments in first.values()]
        assert len(homes) == len({home.parent for home in homes}) == 2
        assert all("--workers=1" in arguments for arguments in first.values())
        assert enriched().count() == len(TEXTS)
        assert children(cluster) == first

    def test_the_rows_are_the_same_when_an_executor_is_killed(
        self, cluster, enriched, expected, tmp_path
    ):
        marker = tmp_path / "paused"

        def pause_once(batches):
            """Holds one task in mid-partition until its executor dies."""
            for index, batch in enumerate(batches):
                if index == 1:
                    stat = Path(f"/proc/{os.getppid()}/stat").read_text()
                    try:
                        marker.symlink_to(stat.rsplit(")", 1)[1].split()[1])
                        time.sleep(600)
                    except FileExistsError:
                        pass
                yield batch

        result = enriched()
        with ThreadPoolExecutor() as threads:
            out = str(tmp_path / "out")
            job = threads.submit(result.mapInArrow(pause_once, result.schema).write.parquet, out)
            wait_until(lambda: marker.is_symlink() or job.done())
            executor = int(os.readlink(marker))
            assert executor in processes("ExecutorBackend", cluster.settings["spark.driver.host"])
            home = os.readlink(f"/proc/{executor}/cwd")
            assert home.startswith(str(cluster.folder))
            assert processes(f"{home}/", "main.js")
            os.kill(executor, signal.SIGKILL)
            job.result()
        assert rows_of(pq.read_table(out)) == expected
        wait_until(lambda: not processes(f"{home}/", "main.js"))

    def test_spark_retries_the_task_of_a_dead_child(self, enriched, expected, tmp_path):
        node = script(
            tmp_path / "node",
            f"""case "$*" in *--version*|*--describe*) ;;
                *) mkdir {tmp_path}/died && read line && kill -9 $$ ;; esac
                exec {NODE} "$@" """,
        )
        assert rows_of(enriched(node=node).toArrow()) == expected
        assert (tmp_path / "died").exists()

    def test_executors_without_node_say_so_to_the_driver(self, spark, archive, tmp_path):
        node = tmp_path / "node"
        node.symlink_to(NODE)
        result = enrich(spark.sql("SELECT 'A dog.' AS text"), archive=archive, node=str(node))
        node.unlink()
        with pytest.raises(PythonException, match="No usable Node on .*was not found. Install"):
            result.collect()

    def test_other_columns_pass_through_whatever_their_names_and_types(self, spark, archive):
        df = spark.sql("""
            SELECT 1 AS `a.b`, 2 AS twice, 3 AS twice, NULL AS nothing, X'00ff' AS bytes,
                12345678901234567890.123 AS exact, TIMESTAMP '2020-03-29 01:30:00.000001' AS at,
                map('k', array(named_struct('n', 1))) AS nested, 'mine' AS error,
                'The dog is here.' AS `Talk Text`""").withMetadata("at", {"comment": "when"})
        result = enrich(df, "talk text", ["nouns", "entities"], error_column="e", archive=archive)
        assert result.schema[:-3] == df.schema
        assert result.dtypes[-3:] == [
            ("nouns", "array<string>"),
            ("entities", "array<struct<text:string,label:string,start_char:int,end_char:int>>"),
            ("e", "string"),
        ]
        assert [tuple(row) for row in result.collect()] == [(*df.first(), ["dog"], [], None)]

    def test_without_an_archive_one_is_built_and_follows_its_dictionary(self, spark, tmp_path):
        df, terms = spark.sql("SELECT 'The dog is here.' AS text"), tmp_path / "terms.csv"
        for label in ("PET", "BEAST"):
            terms.write_text(f"term,label\ndog,{label}\n")
            assert enrich(df, terms=terms).first().terms[0].label == label

    def test_terms_match_reaches_the_executors(self, spark, archive):
        df = spark.sql("SELECT 'Two dogs and the Amercan people.' AS text")
        found = enrich(df, terms_match="fuzzy", archive=archive).first().terms
        assert [term.text for term in found] == ["dogs", "Amercan people"]

    def test_a_classifier_adds_its_columns(self, spark, tmp_path):
        rows, model = tmp_path / "rows.csv", tmp_path / "pets.model"
        sounds = {"barks": "dog", "purrs": "cat"}
        lines = [f"It {sound} {n} times,{pet}" for n in range(20) for sound, pet in sounds.items()]
        rows.write_text("\n".join(["text,pet", *lines]))
        training = ["train", "--file", rows, "--label", "pet", "--out", model, "--epochs=30"]
        subprocess.run([NODE, MAIN, *training], check=True)
        result = enrich(spark.sql("SELECT 'Mine purrs.' AS text"), model=model)
        assert result.dtypes[-3:-1] == [
            ("predicted_label", "string"),
            ("predicted_score", "double"),
        ]
        assert result.first().predicted_label == "cat"

    def test_mask_chooses_the_labels(self, spark, archive):
        df = spark.createDataFrame([("Ann Lee used 4111 1111 1111 1111.",)], "text string")
        row = enrich(df, columns="masked,personal_data", mask=["CARD"], archive=archive).first()
        assert row.masked == "Ann Lee used <CARD>."
        assert [found.label for found in row.personal_data] == ["CARD"]

    def test_markup_is_skipped_unless_it_is_kept(self, spark, archive):
        df = spark.sql("SELECT '<b>Hi</b>' AS text")
        assert enrich(df, pos="all", archive=archive).first().token == ["Hi"]
        assert "<" in enrich(df, pos="all", markup="keep", archive=archive).first().token

    def test_each_row_is_read_in_its_language(self, spark, archive):
        texts = [("Die Züge waren wieder zu spät.",), ("I treni erano di nuovo in ritardo.",)]
        df = spark.createDataFrame(texts, "text string")
        rows = enrich(df, columns="nouns,language", language="auto", archive=archive).collect()
        assert {row.language: row.nouns for row in rows} == {"de": ["Zug"], "it": None}

    def test_an_archive_may_be_a_uri(self, spark, archive, tmp_path):
        (tmp_path / "remote.tgz").symlink_to(archive)
        handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
        # Left running: an executor that starts later fetches the archive, too.
        server = ThreadingHTTPServer((HOST, 0), handler)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        df = spark.sql("SELECT 'The dog is here.' AS text")
        for uri in (archive.as_uri(), f"http://{HOST}:{server.server_port}/remote.tgz"):
            assert enrich(df, pos=["NOUN"], archive=uri).first().token == ["dog"]

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"text": "body"}, 'no column "body".*: text, Nouns'),
            ({"text": "id"}, "is int. Cast it"),
            ({"columns": ["verb"]}, 'has no "verb". Choose from'),
            ({"columns": "nouns"}, 'two columns called "nouns"'),
            ({"columns": "verbs", "error_column": "verbs"}, 'two columns called "verbs"'),
            ({"terms": "terms.csv"}, "brings its own model and dictionary"),
            ({"archive": "missing.tar.gz"}, "missing.tar.gz is not a file"),
            ({"node": "/no/node"}, "/no/node was not found"),
        ],
    )
    def test_wrong_options_fail_on_the_driver(self, spark, archive, options, message):
        df = spark.sql("SELECT 1 AS id, 'a' AS text, 'b' AS Nouns")
        with pytest.raises(EnrichError, match=message):
            enrich(df, **{"archive": archive, **options})

    def test_table_to_table_replaces_only_when_told(self, spark, archive, source, expected, capsys):
        spark.read.parquet(source).write.saveAsTable("talks")
        flags = ["--table=talks", "--out=nlp", f"--archive={archive}", "--columns=all"]
        assert run(spark, parse([*flags, "--where=id < 0"])) == 0
        assert json.loads(capsys.readouterr().out)["rows"] == 0
        with pytest.raises(EnrichError, match="nlp exists. Add --replace"):
            run(spark, parse(flags))
        with pytest.raises(EnrichError, match="talks holds the source"):
            run(spark, parse([*flags, "--out=talks", "--replace"]))
        assert run(spark, parse([*flags, "--replace", "--where=id < 50", "--partitions=3"])) == 0
        assert len(spark.table("nlp").inputFiles()) == 3
        assert rows_of(spark.table("nlp").toArrow()) == expected[:50]

    def test_an_output_that_holds_the_source_is_refused(self, spark, tmp_path):
        folder = tmp_path / "my téxts"
        folder.mkdir()
        pq.write_table(pa.table({"text": ["A dog."]}), folder / "a.parquet")
        for out in (tmp_path, f"{folder}/", f"file:{folder}/a.parquet"):
            with pytest.raises(EnrichError, match="holds the source"):
                run(spark, parse([f"--file={folder}", f"--out={out}", "--replace"]))
        (tmp_path / "my").mkdir()
        with pytest.raises(EnrichError, match="my exists. Add --replace"):
            run(spark, parse([f"--file={folder}", f"--out={tmp_path}/my"]))

    def test_a_link_does_not_hide_that_the_output_holds_the_source(self, spark, tmp_path):
        real, link, picked = (tmp_path / name for name in ("real", "link", "picked"))
        real.mkdir()
        picked.mkdir()
        pq.write_table(pa.table({"text": ["A dog."]}), real / "a.parquet")
        link.symlink_to(real)
        (picked / "b.parquet").symlink_to(real / "a.parquet")
        for source, out in ((link, real), (real, link), (picked, real), (picked, picked)):
            with pytest.raises(EnrichError, match="holds the source"):
                run(spark, parse([f"--file={source}", f"--out={out}/", "--replace"]))
        spark.read.parquet(str(real)).write.saveAsTable("linked")
        [file] = spark.table("linked").inputFiles()
        (tmp_path / "table").symlink_to(Path(file.removeprefix("file://")).parent)
        with pytest.raises(EnrichError, match="linked holds the source"):
            run(spark, parse([f"--file={tmp_path}/table", "--out=linked", "--replace"]))
        assert (real / "a.parquet").exists()
