"""The executor's side against the real command, without Spark."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import pyarrow as pa
import pytest
from enrich_spark import EnrichError, _executor
from enrich_spark._client.arrow import SLICE_BYTES
from enrich_spark._client.pipe import Pipe
from enrich_spark._command import Command
from enrich_spark._executor import Options, add_columns
from support import SPARK, awkward_texts, piped, processes, script, speeches, wait_until


@pytest.fixture(autouse=True)
def fresh_worker():
    yield
    if _executor._running:
        _executor._running[1].close()


def options_for(root, *flags):
    return Options("enrich", flags, None, Command.find(root, flags).describe())


def batch(texts, kind=None):
    return pa.record_batch({"text": pa.array(texts, kind or pa.string())})


def task(root, options, *batches, threads=1):
    answers = add_columns(options, 0, batches, root, threads)
    return [row for answer in answers for row in answer.to_pylist()]


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string()])
def test_awkward_texts_get_the_values_of_the_command(root, terms, kind):
    texts = awkward_texts(300)
    whole = batch(texts, kind)
    parts = [whole.slice(0, 1), whole.slice(1, 0), whole.slice(1, 2), whole.slice(3)]
    columns = "--columns=all,personal_data,dependencies,descriptions,actions"
    rows = task(root, options_for(root, columns), *parts)
    assert rows == piped(texts, columns, f"--terms={terms}")
    assert {row["error"] for row in rows} == {None}
    assert {term["id"] for row in rows for term in row["terms"] or []} == {None}


def test_a_bad_row_gets_nulls_and_an_error_and_harms_no_other(root):
    texts = pa.array([b"The dog is here.", b"caf\xe9", b"long " * 9, b"The cat is here."])
    options = options_for(root, "--columns=nouns", "--max-chars=20")
    [answer] = add_columns(options, 0, [pa.record_batch({"t": texts.view(pa.string())})], root, 1)
    assert answer["t"].view(pa.binary()) == texts
    assert answer["nouns"].to_pylist() == [["dog"], None, None, ["cat"]]
    assert answer["error"].to_pylist() == [
        None,
        "the line is not valid UTF-8",
        "the text is longer than --max-chars (20)",
        None,
    ]


def test_a_batch_far_larger_than_the_pipe_comes_back_in_order_and_in_slices(root):
    texts = [*speeches(4000), "The dog is here. " * 70_000, *speeches(3)]
    options = options_for(root, "--columns=sentences")
    answers = list(add_columns(options, 0, [batch(texts)], root, 1))
    assert len(answers) > 1
    for answer in answers:
        assert len("".join(answer["text"].to_pylist()[:-1]).encode()) < SLICE_BYTES
    assert pa.Table.from_batches(answers).to_pylist() == piped(texts, "--columns=sentences")


def test_a_child_that_blocks_on_its_output_and_floods_stderr_cannot_deadlock_us():
    pipe = Pipe(["sh", "-c", "head -c 1000000 /dev/zero >&2; exec cat"])
    lines = b"a line\n" * 1_000_000
    assert pipe.exchange(lines, 1_000_000) == lines
    pipe.close()


def test_one_child_starts_with_the_first_row_and_serves_every_task(root):
    options = options_for(root, "--columns=nouns")
    assert task(root, options, batch([])) == []
    assert processes(root) == {}
    abandoned = add_columns(options, 0, [batch(["A bird."]), batch(["A fish."])], root, 1)
    next(abandoned)
    [child] = processes(root, "--workers=1")
    assert task(root, options, batch(["The dog is here."]))[0]["nouns"] == ["dog"]
    assert list(processes(root)) == [child]


def test_other_options_or_cores_replace_the_child(root):
    task(root, options_for(root, "--columns=nouns"), batch(["A dog."]))
    options = options_for(root, "--columns=verbs")
    assert task(root, options, batch(["We ate."]))[0]["verbs"] == ["eat"]
    task(root, options, batch(["We ate."]), threads=2)
    [arguments] = processes(root).values()
    assert {"--workers=2", "--columns=verbs"} <= set(arguments)


def test_a_dead_child_fails_its_task_and_the_next_task_gets_a_new_one(root):
    options = options_for(root, "--columns=nouns")
    answers = add_columns(options, 0, [batch(["A bird."]), batch(["A fish."])], root, 1)
    next(answers)
    [child] = processes(root)
    os.kill(child, signal.SIGKILL)
    with pytest.raises(EnrichError, match="enrich pipe was killed by signal 9"):
        next(answers)
    assert task(root, options, batch(["The dog is here."]))[0]["nouns"] == ["dog"]


def test_a_child_that_dies_in_mid_answer_is_quoted():
    pipe = Pipe(["sh", "-c", "read line; printf '{}\\n{'; echo out of memory >&2; exit 7"])
    with pytest.raises(EnrichError, match="exited with code 7 .* out of memory"):
        pipe.exchange(b"{}\n{}\n", 2)
    assert not pipe.alive


@pytest.mark.parametrize("unread", [0, 3000], ids=["idle", "busy"])
def test_the_child_ends_when_its_python_worker_is_killed(root, unread):
    worker = f"""
import os
from enrich_spark._client.pipe import Pipe
pipe = Pipe({Command.find(root).argv()!r})
line = b'{{"text": "A dog."}}\\n'
print(pipe.exchange(line, 1), flush=True)
pipe._send([line * {unread}])
os.kill(os.getpid(), 9)"""
    result = subprocess.run([sys.executable, "-c", worker], cwd=SPARK, capture_output=True)
    assert (result.returncode, b"nouns" in result.stdout) == (-9, True)
    wait_until(lambda: not processes(root))


def test_an_executor_refuses_another_pipeline_than_the_drivers(root):
    options = options_for(root)
    options.expected["pipeline"]["model"] = "another"
    with pytest.raises(EnrichError, match="another pipeline than the driver's"):
        task(root, options, batch(["A dog."]))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (None, "was not found"),
        ("echo v18.19.0", "is v18.19.0, too old"),
        ("echo GLIBC_2.28 not found >&2; exit 1", "GLIBC_2.28"),
    ],
)
def test_an_unusable_node_is_named_with_the_remedy(root, tmp_path, body, cause):
    node = script(tmp_path / "node", body) if body else str(tmp_path / "node")
    with pytest.raises(EnrichError, match=f"No usable Node on .*{cause}.*--with-node"):
        task(root, replace(options_for(root), node=node), batch(["A dog."]))
