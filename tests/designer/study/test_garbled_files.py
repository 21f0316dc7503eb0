"""A design, a study or a run folder that is cut or garbled never gives a traceback."""

import shutil
import tomllib
import warnings
from pathlib import Path
from random import Random

import pytest

import designer
from designer import DesignerError
from designer.api.search import resumption
from designer.formats.run_folder import check_folder
from designer.study.search_problem import setup_of
from designer.study.search_request import Request

STORED = Path(__file__).parents[2] / "release" / "format-1"
STRUCTURE = "[]{}=,.:\"'#\n -"


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "stored"))


def garbled(text, seed, count):
    """Texts that are cut, or have one character of their structure changed or lost."""
    random, places = Random(seed), [k for k, c in enumerate(text) if c in STRUCTURE]
    for _ in range(count):
        yield text[: random.randrange(len(text))]
        k = random.choice(places)
        yield text[:k] + random.choice([*STRUCTURE, "", "x", "0"]) + text[k + 1 :]


def outcome(read):
    """What was read, or None if the user was told of a fault."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", designer.DesignerWarning)
        try:
            result = read()
        except DesignerError:
            return None
    return None if caught else result


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("design.toml", lambda path: designer.load_design(path).to_toml()),
        ("study.toml", lambda path: setup_of(Request({"study": path})).inputs),
    ],
)
def test_a_garbled_file_is_refused_or_read_as_the_toml_that_it_now_is(stored, name, read):
    """TOML has no end mark, so a file that is cut between two lines is another valid file."""
    path = stored / name
    text, expected = path.read_text("utf-8"), read(path)
    for changed in garbled(text, 1, 40):
        path.write_text(changed, "utf-8")
        if (found := outcome(lambda: read(path))) is not None:
            assert found == expected or tomllib.loads(changed) != tomllib.loads(text), changed


def run_contents(folder):
    run = designer.load_run(folder)
    designs = {stem: design.to_toml() for stem, design in run.designs.items()}
    return designs, run.front.to_csv(), run.inputs, run.seed, run.base_figures, run.convergence


@pytest.mark.parametrize(
    "name",
    ["run.json", "front.csv", "designs/n02-1.toml", "designs/n03-1.toml", "base/1/base.toml",
     "region/sites.csv"],
)  # fmt: skip
def test_a_garbled_run_gives_an_error_a_warning_or_the_same_run(stored, monkeypatch, name):
    monkeypatch.setattr("designer.views.report.page.run_page", lambda *_: "</html>\n")
    folder = designer.load_run(stored / "run").save(stored / "new").folder
    text, expected = (folder / name).read_text("utf-8"), run_contents(folder)
    for changed in garbled(text, 2, 10):
        (folder / name).write_text(changed, "utf-8")
        assert outcome(lambda: run_contents(folder)) in (None, expected), changed
        outcome(lambda: check_folder(folder, True, ()))


@pytest.mark.parametrize("name", ["run.json", "front.csv", "designs/n03-1.toml"])
def test_a_garbled_run_without_digests_gives_no_traceback(stored, name):
    path = stored / "run" / name
    for changed in garbled(path.read_text("utf-8"), 3, 10):
        path.write_text(changed, "utf-8")
        outcome(lambda: run_contents(stored / "run"))
        outcome(lambda: check_folder(stored / "run", True, ()))


def test_a_garbled_checkpoint_is_refused_or_gives_the_same_search(stored):
    folder = stored / "stopped"

    def read():
        record = resumption.read_checkpoint(folder)
        resumption.check_plugins(record)
        resumption.check_unchanged(record, setup := setup_of(Request.restored(record, folder)))
        return setup.inputs, setup.seed

    path, expected = folder / "checkpoint" / "inputs.json", read()
    for changed in garbled(path.read_text("utf-8"), 4, 20):
        path.write_text(changed, "utf-8")
        assert outcome(read) in (None, expected), changed


@pytest.mark.parametrize(
    "text", ["", " \n\n", "\ufeff", "# To do.\n", 'format_version = 1\nname = "Mine"\n[search]\n']
)
@pytest.mark.parametrize("flags", [[], ["--region", "arctic"]])
def test_an_empty_study_is_an_error(cli, write, tmp_path, text, flags):
    outcome = cli("optimise", write("study.toml", text), *flags)
    assert (outcome.status, "study.toml is empty" in outcome.err) == (2, True)
    assert not (tmp_path / "runs").exists()
