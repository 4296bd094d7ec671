import json
import shutil
import subprocess
import tarfile

import pytest
from enrich_spark import EnrichError, __version__
from enrich_spark._command import Command
from enrich_spark._node import find_node
from support import MAIN, NODE, ROOT, SPARK, enrich_spark, script


def unpack(archive):
    subprocess.run(["tar", "-xzf", archive], cwd=archive.parent, check=True)
    return archive.parent


def test_the_two_packages_have_one_version():
    assert __version__ == json.loads((ROOT / "package.json").read_text())["version"]


def test_an_archive_with_node_needs_nothing_of_the_machine(root, monkeypatch):
    monkeypatch.setenv("PATH", "")
    row = json.loads(Command.find(root).run(lines='{"text": "The dog is here."}\n'))
    assert (row["nouns"], row["terms"][0]["label"]) == (["dog"], "ANIMAL")


def test_an_archive_holds_no_link_and_no_native_library(archive):
    with tarfile.open(archive) as tar:
        odd = [e.name for e in tar if e.issym() or e.islnk() or e.name.endswith((".node", ".so"))]
    assert odd == []


def test_a_plain_archive_is_reproducible_and_needs_node(tmp_path, monkeypatch):
    first, second = tmp_path / "a.tar.gz", tmp_path / "b.tgz"
    assert enrich_spark("archive", first).stdout.startswith(f"Wrote {first}")
    enrich_spark("archive", second)
    assert first.read_bytes() == second.read_bytes()
    root = unpack(first)
    assert Command.find(root).node == "node"
    monkeypatch.setenv("PATH", "")
    with pytest.raises(EnrichError, match="node was not found. Install Node 20"):
        Command.find(root)


def test_a_custom_model_takes_the_place_of_the_shipped_one(tmp_path):
    gold, model = tmp_path / "gold.jsonl", tmp_path / "custom.model"
    entity = {"start": 7, "end": 12, "label": "DRUG"}
    gold.write_text((json.dumps({"text": "I took Zorbo.", "entities": [entity]}) + "\n") * 10)
    subprocess.run([NODE, MAIN, "train", gold, "--out", model, "--epochs=1"], check=True)
    expected = subprocess.check_output([NODE, MAIN, "pipe", "--describe", "--model", model])
    enrich_spark("archive", "a.tar.gz", "--model", model.name, cwd=tmp_path)
    model.unlink()
    assert Command.find(unpack(tmp_path / "a.tar.gz")).describe() == json.loads(expected)
    # The language "auto" still needs the others.
    assert (tmp_path / "model" / "german.model").exists()


def test_a_carried_node_for_another_machine_gives_way_to_that_on_path(tmp_path):
    foreign = tmp_path / "node"
    foreign.write_bytes(b"\xcf\xfa\xed\xfe")
    foreign.chmod(0o755)
    assert find_node(carried=foreign) == "node"


def test_a_node_that_needs_shared_libraries_is_not_carried(tmp_path):
    answer = json.dumps(["/usr/bin/node", {"node_shared": True}])
    script(tmp_path / "node", f"[ $1 = --version ] && echo v20.0.0 || echo '{answer}'")
    result = enrich_spark("archive", "a.tgz", "--with-node", cwd=tmp_path, env={"PATH": tmp_path})
    assert (result.returncode, "cannot be carried" in result.stderr) == (1, True)


def test_another_version_is_refused_with_both_numbers(tmp_path):
    (tmp_path / "dist/cli").mkdir(parents=True)
    (tmp_path / "dist/cli/main.js").touch()
    (tmp_path / "package.json").write_text('{"version": "0.0.1"}')
    both = f"holds enrich 0.0.1, but enrich-spark is {__version__}."
    with pytest.raises(EnrichError, match=f"{both} Build it again"):
        Command.find(tmp_path)
    assert both in enrich_spark("archive", tmp_path / "a.tgz", "--package", tmp_path).stderr


@pytest.mark.parametrize("link", ["node_modules/enrich", "bin/enrich", None])
def test_an_installed_package_finds_enrich_in_the_project_or_on_path(tmp_path, link):
    code = tmp_path / "site-packages"
    shutil.copytree(SPARK / "enrich_spark", code / "enrich_spark")
    for folder in ("bin", "node_modules"):
        (tmp_path / folder).mkdir()
    (tmp_path / "bin/node").symlink_to(NODE)
    if link:
        (tmp_path / link).symlink_to(MAIN if link == "bin/enrich" else ROOT)
    result = enrich_spark(
        "archive", "a.tgz", cwd=tmp_path, code=code, env={"PATH": tmp_path / "bin"}
    )
    assert result.returncode == (0 if link else 1)
    assert link or "The npm package enrich was not found" in result.stderr


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["a.zip"], "must end in .tar.gz"),
        (["nowhere/a.tgz"], "nowhere does not exist"),
        (["a.tgz", "--terms", "missing.csv"], "missing.csv is not a file"),
        (["a.tgz", "--terms", "wrong.csv"], "wrong.csv"),
        (["a.tgz", "--model", "wrong.csv"], "wrong.csv"),
        (["a.tgz", "--package", "."], "does not hold a built enrich"),
    ],
)
def test_bad_input_is_named_in_a_line_and_keeps_the_earlier_archive(tmp_path, args, message):
    (tmp_path / "wrong.csv").write_text("name,kind\ndog,ANIMAL\n")
    (tmp_path / "a.tgz").write_text("earlier")
    result = enrich_spark("archive", *args, cwd=tmp_path)
    assert result.returncode != 0
    [line] = result.stderr.splitlines()
    assert message in line
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.tgz", "wrong.csv"]
    assert (tmp_path / "a.tgz").read_text() == "earlier"
