import json
import os
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser
from multiprocessing import get_context

import pandas as pd
import pytest
from enrich_nlp import EnrichError, analyze
from support import (
    EVERY_COLUMN,
    NOUNS,
    SENTENCE,
    awkward_texts,
    is_running,
    pipes,
    table_job,
    wait_until,
)


def test_values_are_the_table_jobs_from_any_thread(terms):
    texts = awkward_texts(100)
    with ThreadPoolExecutor(4) as threads:
        rows = list(threads.map(lambda text: analyze(text, EVERY_COLUMN, terms=terms), texts))
    assert rows == table_job(texts, columns=EVERY_COLUMN, terms=terms)
    assert {type(row.sentiment) for row in rows} == {float, type(None)}


def test_an_analysis_is_a_plain_value():
    analysis = analyze(SENTENCE, ["nouns"])
    assert (analysis.nouns, analysis.text) == (NOUNS, SENTENCE)
    assert json.loads(json.dumps(analysis)) == {"nouns": NOUNS}
    assert pickle.loads(pickle.dumps(analysis)).text == SENTENCE
    with pytest.raises(AttributeError, match="The columns are: nouns"):
        _ = analysis.verbs


@pytest.mark.parametrize("missing", [None, float("nan"), pd.NA])
def test_a_missing_text_gives_nulls(missing):
    assert analyze(missing, "nouns") == {"nouns": None}


@pytest.mark.parametrize(
    ("text", "message"),
    [(["a"], "use enrich"), ("long " * 9, r"max_chars \(20\)"), ("\ud83d", "not valid UTF-8")],
)
def test_a_bad_text_is_an_error_and_harms_no_other(text, message):
    with pytest.raises(EnrichError, match=message):
        analyze(text, max_chars=20)
    assert analyze("The dog is here.", max_chars=20).nouns == ["dog"]


def test_entities_are_highlighted_and_the_text_stays_text():
    text = "😀 <script>alert(1)</script> <img src=x> &amp; Maria Okafor paid $5 in Lisbon."
    events = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, _: events.append(f"[{tag}]")
    parser.handle_data = events.append
    parser.feed(analyze(text)._repr_html_())
    assert "".join(events) == (
        "[div]😀 <script>alert(1)</script> <img src=x> &amp; [mark]Maria Okafor[span]PERSON "
        "paid $[mark]5[span]MONEY in [mark]Lisbon[span]GPE."
    )
    assert analyze(text, "nouns")._repr_html_() is None


def test_one_process_serves_every_call_and_a_dead_one_is_replaced(no_process):
    analyze("One.")
    [first] = pipes()
    analyze("Two.")
    assert pipes() == [first]
    os.kill(first, signal.SIGKILL)
    os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)
    assert analyze(SENTENCE).nouns == NOUNS


def test_only_a_few_processes_are_kept(no_process):
    for limit in [*range(100, 107), 100]:
        assert analyze(SENTENCE, max_chars=limit).nouns == NOUNS
    assert len(pipes()) == 4


def test_an_edited_dictionary_takes_effect_at_once(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for label in ("CITY", "CAPITAL"):
        (tmp_path / "terms.csv").write_text(f"term,label\nLisbon,{label}\n")
        assert analyze(SENTENCE, terms="terms.csv").terms[0]["label"] == label


@pytest.mark.filterwarnings("ignore:.*fork")
def test_forked_processes_do_not_share_their_parents_pipe(no_process):
    analyze("One.")
    [parents] = pipes()
    texts = [f"Order {number} is late." for number in range(400)]
    with get_context("fork").Pool(2) as pool:
        assert pool.map(analyze, texts) == [analyze(text) for text in texts]
        childrens = [pid for worker in pool._pool for pid in pipes(worker.pid)]
    assert pipes() == [parents]
    assert childrens
    wait_until(lambda: not any(map(is_running, childrens)))
