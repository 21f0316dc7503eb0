"""What a release has offered keeps working, and what users stored with it still opens."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from public_surface import PINNED, surface

import designer

STORED = Path(__file__).parent / "format-1"


def test_nothing_public_has_gone_or_changed():
    assert sorted(set(PINNED.read_text("utf-8").splitlines()) - set(surface())) == []


def test_nothing_has_become_public_unnoticed():
    assert sorted(set(surface()) - set(PINNED.read_text("utf-8").splitlines())) == []


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "stored é"))


def test_a_design_of_format_1_opens_whole(stored):
    design = designer.load_design(stored / "design.toml")
    assert [(orbit.name, orbit.satellites) for orbit in design.orbits] == [
        ("meo", 6), ("leo", 4), ("geo", 2), ("igso", 3), ("qzo", 1), ("heo", 2),
    ]  # fmt: skip
    assert (design.orbits[0].pattern, design.orbits[5].spacing_deg) == ("star", 100)
    found = designer.evaluate(design).to_dict()
    assert (found["base_satellites"], found["cost"], found["hours"]) == (28, 21, 12)
    assert (found["mask_deg"], found["clocks"]) == ([[0, 10], [180, 5]], "per-system")
    assert {"adop", "success_rate", "depth_of_coverage"} < set(found["metrics"])


def test_a_study_of_format_1_runs_within_its_ranges(stored):
    run = designer.optimise(stored / "study.toml", effort="quick")
    assert run.inputs["constraints"] == ["satellites <= 3", "pdop.max <= 6"]
    assert run.front["group1.inclination_deg"].between(50, 70).all()
    assert set(run.front["group1.type"]) <= {"igso", "qzo"}


def test_a_run_folder_of_format_1_opens_and_gives_its_rows(stored):
    run = designer.load_run(stored / "run")
    with (stored / "run" / "front.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert list(run.designs) == [row["design"] for row in rows]
    assert (run.seed, run.inputs["effort"]) == (3, "quick")
    for row in rows:
        figures = designer.evaluate(stored / "run" / "designs" / f"{row['design']}.toml").figures
        for name in ("satellites", "pdop.mean", "visible.mean", "upkeep_m_s"):
            assert figures[name] == pytest.approx(float(row[name]), rel=1e-4)
    assert rows[-1]["design"] in designer.report(stored / "run").read_text("utf-8")


@pytest.mark.filterwarnings("ignore:.*starts again")
def test_a_stopped_run_of_format_1_goes_on(stored):
    """Its stored inputs still open, and resuming gives the front of a new search on them.

    This does not show that stored work is reused. Other code wrote the checkpoint, so the search
    starts again from its beginning, as the next test shows.
    """
    expected = designer.optimise(stored / "study.toml", effort="quick", seed=3)
    assert designer.optimise(resume=stored / "stopped").front.equals(expected.front)


def test_a_stopped_run_of_format_1_warns_and_starts_again_in_its_own_folder(stored):
    folder, kept = stored / "stopped", []
    (answer,) = (folder / "checkpoint").glob("explore-*.json")
    old = answer.read_bytes()

    def progress(stage, done, total):
        kept.append(answer.exists() and answer.read_bytes() == old)

    with pytest.warns(designer.DesignerWarning, match="starts again from its beginning"):
        run = designer.optimise(resume=folder, progress=progress)
    assert kept[0] is False  # the stored answer was gone before the search could look for it
    assert run.folder.samefile(folder)
    assert designer.load_run(folder).front.equals(run.front)
    assert not (folder / "checkpoint").exists()


@pytest.mark.parametrize(
    ("command", "name"), [("evaluate", "design.toml"), ("optimise", "study.toml")]
)
def test_a_file_from_a_newer_release_says_so_before_its_new_keys(cli, stored, command, name):
    text = (stored / name).read_text("utf-8")
    (stored / name).write_text(text.replace("version = 1", "version = 2\nnovel = 1"), "utf-8")
    outcome = cli(command, stored / name)
    assert (outcome.status, "a newer release wrote it" in outcome.err) == (2, True)


def test_a_run_from_a_newer_release_says_so(cli, stored):
    (stored / "run" / "run.json").write_text(json.dumps({"format_version": 2}))
    outcome = cli("report", stored / "run")
    assert (outcome.status, "a newer release wrote it" in outcome.err) == (2, True)


@pytest.mark.parametrize("version", [0, "1", 1.5, True])
def test_what_is_no_version_is_refused(version):
    with pytest.raises(designer.DesignerError, match="Write format_version = 1"):
        designer.load_design({"format_version": version, "base": "gps"})
