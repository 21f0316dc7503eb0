"""A run replaces or deletes only what a run wrote and nobody has changed, and never an input."""

import json
import shutil
from pathlib import Path

import pytest

import designer
from designer import DesignerError, DesignerWarning

FIRST_RELEASE = Path(__file__).parents[2] / "release" / "format-1" / "run"
SITES = "lat,lon\n70,20\n65,25\n"
SMALL = ["--max-satellites", 1, "--types", "geo", "--effort", "quick"]


@pytest.fixture(autouse=True)
def small_report(monkeypatch):
    """A real page takes a second, and its contents do not matter here."""
    page = "<html>The figures are from constellation-designer.</html>\n"
    monkeypatch.setattr("designer.views.report.page.run_page", lambda *_, **__: page)
    monkeypatch.setattr("designer.api.report.run_page", lambda *_, **__: page)


@pytest.fixture(scope="module")
def run():
    return designer.load_run(FIRST_RELEASE)


def files_of(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_users_region_file_is_neither_taken_for_a_run_nor_adopted(cli, write, tmp_path):
    mine = write("region/sites.csv", SITES)
    assert cli("optimise", *SMALL, "--region", "region/sites.csv", "--out", ".").status == 0
    assert "region/sites.csv" not in json.loads((tmp_path / "run.json").read_text())["files"]
    assert (tmp_path / "region-2" / "sites.csv").read_text() == SITES
    assert len(designer.load_run(tmp_path).designs["n01-1"].settings.area.sites) == 2

    assert cli("optimise", *SMALL, "--region", "70,20", "--out", ".", "--overwrite").status == 0
    assert mine.read_text() == SITES
    assert not (tmp_path / "region-2").exists()


@pytest.mark.parametrize("overwrite", [[], ["--overwrite"]])
@pytest.mark.parametrize(
    "name",
    ["report.html", "front.csv", "run.json", "designs", "designs/n07-1.toml",
     "checkpoint/inputs.json"],
)  # fmt: skip
def test_a_users_file_in_the_way_is_named_before_the_search(cli, write, tmp_path, name, overwrite):
    write(name, '{"files": ["notes.txt"]}')
    write("notes.txt", "mine")
    before = files_of(tmp_path)
    outcome = cli("optimise", *SMALL, "--out", ".", *overwrite)
    assert (outcome.status, str(Path(name)) in outcome.err) == (2, True)
    assert not any(words in outcome.err for words in ("holds a", "--overwrite", "Exploring"))
    assert files_of(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("front.csv", "n02-1", "best"),
        ("designs/n02-1.toml", "[[group]]", "# Mine.\n[[group]]"),
        ("report.html", "<html>", "<html>A note. "),
        ("report.html", "-->\n", "-->\nA note."),
        ("run.json", '"seed"', '"note": "mine", "seed"'),
    ],
)
def test_an_edited_file_is_not_replaced(run, tmp_path, name, old, new):
    path = run.save(tmp_path).folder / name
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    before = files_of(tmp_path)
    with pytest.raises(DesignerError, match=f"{path.name}, which no run wrote or which someone"):
        run.save(tmp_path, overwrite=True)
    assert files_of(tmp_path) == before


def test_an_edited_copy_and_other_files_stay_beside_the_next_run(run, write, tmp_path):
    run.save(tmp_path)
    mine = [write(n, SITES) for n in ("region/sites.csv", "base/1/a.txt", ".writing-chapters/1.md")]
    run.save(tmp_path, overwrite=True)
    assert [path.read_text() for path in mine] == [SITES] * 3
    again = designer.load_run(tmp_path).designs["n02-1"]
    assert again.settings.area.text == run.designs["n02-1"].settings.area.text


def test_a_new_report_and_other_line_ends_are_not_edits(run, tmp_path):
    designer.report(run.save(tmp_path).folder)
    first = files_of(tmp_path)
    for name, content in first.items():
        (tmp_path / name).write_bytes(content.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    run.save(tmp_path, overwrite=True)
    assert files_of(tmp_path) == first


def test_making_the_report_again_keeps_an_edited_one(run, write, tmp_path):
    run.save(tmp_path)
    write("report.html", "mine")
    with pytest.warns(DesignerWarning, match="kept as .*earlier-report.html"):
        designer.report(tmp_path)
    assert (tmp_path / "earlier-report.html").read_text() == "mine"


@pytest.mark.parametrize("flags", [["--base"], []], ids=["base", "study"])
def test_an_earlier_design_that_is_an_input_is_not_replaced(cli, run, tmp_path, flags):
    before = files_of(run.save(tmp_path / "a").folder)
    outcome = cli("optimise", *flags, "a/designs/n02-1.toml", "--out", "a", "--overwrite")
    assert (outcome.status, "n02-1.toml is an input" in outcome.err) == (2, True), outcome.err
    assert files_of(tmp_path / "a") == before


def test_an_earlier_copy_that_is_an_input_outlives_later_runs(cli, run, tmp_path):
    copy = run.save(tmp_path / "a").folder / "region" / "sites.csv"
    content = copy.read_bytes()
    assert cli("optimise", *SMALL, "--region", copy, "--out", "a", "--overwrite").status == 0
    run.save(tmp_path / "a", overwrite=True)
    assert copy.read_bytes() == content


def test_a_file_that_appears_during_the_search_costs_neither_itself_nor_the_search(write, tmp_path):
    asked = {"region": "70,20", "max_satellites": 1, "types": "geo", "effort": "quick"}
    with pytest.raises(designer.Stopped, match=r"front\.csv"):
        designer.optimise(**asked, out=tmp_path, progress=lambda *_: write("front.csv", "mine"))
    assert (tmp_path / "front.csv").rename(tmp_path / "mine.csv").read_text() == "mine"
    assert list(designer.optimise(resume=tmp_path).designs) == ["n01-1"]


def test_a_run_without_digests_is_replaced_and_none_of_it_is_lost(run, tmp_path):
    folder = Path(shutil.copytree(FIRST_RELEASE, tmp_path / "a"))
    with (folder / "designs" / "n03-1.toml").open("a") as file:
        file.write("# Mine.\n")
    before = files_of(folder)
    with pytest.raises(DesignerError, match="already holds a run"):
        run.save(folder)
    with pytest.warns(DesignerWarning, match="kept in .*earlier-run"):
        run.save(folder, overwrite=True)
    assert designer.load_run(folder).front.equals(run.front)
    run.save(folder, overwrite=True)
    assert files_of(folder / "earlier-run") == before
    assert (folder / "region" / "sites.csv").read_bytes() == before["region/sites.csv"]


def test_a_record_cannot_have_files_outside_its_folder_touched(run, write, tmp_path):
    folder, outside = Path(shutil.copytree(FIRST_RELEASE, tmp_path / "a")), write("b.txt", "mine")
    record = json.loads((folder / "run.json").read_text("utf-8"))
    record["files"] += ["designs/../../b.txt", str(outside), "\0"]
    (folder / "run.json").write_text(json.dumps(record))
    with pytest.warns(DesignerWarning):
        run.save(folder, overwrite=True)
    assert outside.read_text() == "mine"
