import pytest
from enrich_nlp import _session


@pytest.fixture(scope="session")
def terms(tmp_path_factory):
    path = tmp_path_factory.mktemp("terms") / "my terms.csv"
    path.write_text("term,label,id\ndog,ANIMAL,\nold bridge,PLACE,p1\n")
    return path


@pytest.fixture
def no_process():
    """Ends the processes that earlier tests have kept."""
    _session._rest_all_but(0)
