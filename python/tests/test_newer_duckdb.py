import subprocess

import duckdb
from support import MAIN, NODE, command


def test_the_command_says_how_to_open_a_file_of_duckdb_2_and_that_works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with duckdb.connect("yours.duckdb") as connection:
        connection.execute("CREATE TABLE t AS SELECT 1 AS id, 'The dog is here.' AS text")
    job = ["--table=t", "--out=nlp", "--db"]
    refused = subprocess.run([NODE, MAIN, *job, "yours.duckdb"], capture_output=True, text=True)
    cause, remedy = refused.stderr.splitlines()
    assert (refused.returncode, "a newer DuckDB" in cause) == (1, True)
    with duckdb.connect("yours.duckdb") as connection:
        connection.execute(remedy)
    assert command(*job, "copy.duckdb").startswith("nlp: 1 row")
