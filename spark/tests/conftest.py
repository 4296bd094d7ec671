import subprocess

import pytest
from support import enrich_spark


@pytest.fixture(scope="session")
def terms(tmp_path_factory):
    path = tmp_path_factory.mktemp("terms") / "terms.csv"
    path.write_text("term,label,id\ndog,ANIMAL,\nAmerican people,GROUP,g1\n")
    return path


@pytest.fixture(scope="session")
def archive(tmp_path_factory, terms):
    """Carries a dictionary and Node."""
    path = tmp_path_factory.mktemp("archive") / "enrich nlp.tar.gz"
    result = enrich_spark("archive", path, "--terms", terms, "--with-node")
    assert result.returncode == 0, result.stderr
    return path


@pytest.fixture(scope="session")
def root(tmp_path_factory, archive):
    """The archive, unpacked."""
    folder = tmp_path_factory.mktemp("unpacked")
    subprocess.run(["tar", "-xzf", archive, "-C", folder], check=True)
    return folder
