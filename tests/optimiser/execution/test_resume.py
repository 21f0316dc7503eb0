import errno
import json
import shutil
import signal
import sys
import tomllib
from collections import Counter
from pathlib import Path

import pytest
from processes import FLAGS, SEARCH, kill, stalled

import designer
from optimiser.algorithm.worker_context import WorkerContext

WORKER = "optimiser.algorithm.worker_context"
STUDY = """
base = "base.toml"
region = "sites.csv"
mask_deg = "mask.csv"
[[group]]
type = "igso"
count = { min = 1, max = 2 }
inclination_deg = { min = 40, max = 80 }
"""
PLUGIN = """
import enum
from typing import Annotated
from designer import Elements, OrbitType, Search

class Height(enum.Enum):
    LOW = 20000
    HIGH = 30000

class Ring(OrbitType):
    name = "ring"
    count: Annotated[int, Search(0, 2)] = 1
    height: Annotated[Height, Search(options=lambda values: list(Height), timing=True)] = Height.LOW
    tilt_deg: Annotated[float, Search(40, 90)] = 60

    def elements(self):
        axis = self.height.value
        return [Elements(axis, 0, self.tilt_deg, 0, 0, 100 * k) for k in range(self.count)]
"""


def files_of(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def assert_same_run(folder, run):
    found, expected = files_of(folder), files_of(run.folder)
    assert found.keys() == expected.keys()
    assert all(found[name] == expected[name] for name in found if name != "report.html")


def interrupted(stage, **arguments):
    def progress(now, done, total):
        if now.startswith(stage):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        designer.optimise(**arguments, progress=progress)


@pytest.fixture
def tasks(monkeypatch):
    """Count the tasks of each kind that are run, and not loaded from a checkpoint."""
    counts, real = Counter(), WorkerContext.perform

    def perform(self, task):
        counts[task[0]] += 1
        return real(self, task)

    monkeypatch.setattr(WorkerContext, "perform", perform)
    return counts


@pytest.mark.parametrize(
    ("where", "not_redone"),
    [
        ((WORKER, "WorkerContext.breed", 1), []),
        ((WORKER, "WorkerContext.breed", 6), []),
        ((WORKER, "WorkerContext.finish", 2), ["breed"]),
        ((WORKER, "WorkerContext.score", 2), ["breed", "finish"]),
        (("designer.formats.run_folder", "write_synced", 3), ["breed", "finish", "score"]),
        (("designer.views.report.page", "run_page", 1), ["breed", "finish", "score"]),
    ],
    ids=["start", "breeding", "verifying", "scoring", "saving", "reporting"],
)
def test_a_run_killed_in_any_stage_resumes_to_the_same_front(
    cli, tmp_path, unbroken, tasks, where, not_redone
):
    kill(stalled(where, tmp_path, "optimise", *FLAGS))
    folder = tmp_path / "runs" / "arctic"
    readers = {".json": json.loads, ".toml": tomllib.loads}
    for path in folder.rglob("*"):
        if path.suffix in readers:
            assert readers[path.suffix](path.read_text(encoding="utf-8"))

    assert cli("optimise", "--resume", folder).status == 0
    assert_same_run(folder, unbroken)
    assert set(tasks) == {"breed", "finish", "score"} - set(not_redone)


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot send Ctrl-C there")
@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_the_work_and_says_how_to_go_on(cli, tmp_path, unbroken):
    process = stalled(
        (WORKER, "WorkerContext.breed", 3), tmp_path, "optimise", *FLAGS, "--out", "a"
    )
    process.send_signal(signal.SIGINT)
    _, said = process.communicate(timeout=120)  # the stalled task would take 600 s
    assert (process.returncode, "Traceback" in said) == (130, False)
    command = said.rpartition("Go on with: designer ")[2].split()
    assert command == ["optimise", "--resume", "a"]
    assert cli(*command).status == 0
    assert_same_run(tmp_path / "a", unbroken)


@pytest.mark.slow
def test_two_runs_cannot_share_a_folder(cli, tmp_path, unbroken):
    process = stalled(
        (WORKER, "WorkerContext.breed", 2), tmp_path, "optimise", *FLAGS, "--out", "a"
    )
    try:
        for more in (["--out", "a", "--overwrite"], ["--resume", "a"]):
            outcome = cli("optimise", *FLAGS, *more)
            assert (outcome.status, "another search is working" in outcome.err) == (2, True)
        with pytest.raises(designer.DesignerError, match="another search"):
            unbroken.save(tmp_path / "a", overwrite=True)
    finally:
        kill(process)
    outcome = cli("optimise", *FLAGS, "--out", "a")
    assert (outcome.status, "--resume a" in outcome.err) == (2, True)
    assert "--resume a" in cli("report", "a").err
    assert cli("optimise", *FLAGS, "--out", "a", "--resume", "a").status == 0
    assert_same_run(tmp_path / "a", unbroken)


@pytest.mark.parametrize("victim", ["finish-*.part", "2"], ids=["searching", "saving"])
def test_a_full_disk_loses_nothing(cli, tmp_path, unbroken, monkeypatch, victim):
    real = Path.open

    def filling(path, mode="r", *arguments, **keywords):
        file = real(path, mode, *arguments, **keywords)
        if "w" in mode and path.match(victim):
            file.close()
            raise OSError(errno.ENOSPC, "No space left on device")
        return file

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", filling)
        outcome = cli("optimise", *FLAGS, "--out", "a")
    assert outcome.status == 2
    assert "No space left" in outcome.err
    assert "designer optimise --resume a" in outcome.err
    assert [path.name for path in (tmp_path / "a").iterdir()] == ["checkpoint"]
    assert cli("optimise", "--resume", "a").status == 0
    assert_same_run(tmp_path / "a", unbroken)


@pytest.mark.slow
def test_damaged_task_results_are_computed_again(tmp_path, unbroken, tasks):
    interrupted("Scoring", **SEARCH, out=tmp_path)
    cut, edited, empty = sorted(tmp_path.glob("checkpoint/breed-*"))[:3]
    cut.write_bytes(cut.read_bytes()[:50])
    edited.write_text(edited.read_text().replace("1.", "2."))
    empty.write_bytes(b"")
    tasks.clear()
    designer.optimise(resume=tmp_path)
    assert_same_run(tmp_path, unbroken)
    assert (tasks["breed"], tasks["finish"]) == (3, 0)


@pytest.fixture
def stopped_study(write, tmp_path, monkeypatch):
    write("work/study.toml", STUDY)
    write("work/base.toml", 'base = "galileo"\n[[group]]\ntype = "geo"\nslots_deg = [20]')
    write("work/sites.csv", "lat,lon\n70,20\n65,25")
    write("work/mask.csv", "az,el\n0,10\n180,5")
    monkeypatch.chdir(tmp_path / "work")
    interrupted("Refining", study="study.toml", effort="quick", out="run")
    monkeypatch.chdir(tmp_path)
    return tmp_path / "work"


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("study.toml", "80", "85", "inclination_deg max was 80 and is 85"),
        ("base.toml", "20", "21", "base file has other contents"),
        ("sites.csv", "65", "66", "region file has other contents"),
        ("mask.csv", "0,10", "0,12", "mask_deg"),
    ],
)
def test_an_edited_input_is_refused(cli, stopped_study, name, old, new, said):
    path, before = stopped_study / name, files_of(stopped_study / "run")
    path.write_text(path.read_text().replace(old, new))
    outcome = cli("optimise", "--resume", "work/run")
    assert (outcome.status, said in outcome.err) == (2, True), outcome.err
    assert files_of(stopped_study / "run") == before


@pytest.mark.parametrize(
    "flags", [["--seed", 1], ["--mask", 7], ["--effort", "normal"], ["x.toml"]]
)
def test_another_argument_is_refused(cli, stopped_study, flags):
    outcome = cli("optimise", "--resume", "work/run", *flags)
    assert (outcome.status, "the search was begun" in outcome.err) == (2, True)


@pytest.mark.slow
def test_a_search_goes_on_after_a_move_and_a_new_comment(stopped_study, tmp_path):
    moved = stopped_study.rename(tmp_path / "moved é")
    (moved / "study.toml").write_text(f"# A note.{STUDY}")
    expected = designer.optimise(moved / "study.toml", effort="quick")
    assert designer.optimise(resume=moved / "run").front.equals(expected.front)


@pytest.mark.slow
def test_other_software_starts_the_search_again(tmp_path, unbroken, tasks):
    interrupted("Scoring", **SEARCH, out=tmp_path)
    path = tmp_path / "checkpoint" / "inputs.json"
    record = json.loads(path.read_text())
    record["versions"]["numpy"] = "0.1"
    path.write_text(json.dumps(record))
    first = tasks["breed"]
    with pytest.warns(designer.DesignerWarning, match="numpy was .0.1. .* starts again"):
        designer.optimise(resume=tmp_path)
    assert tasks["breed"] == 2 * first
    assert_same_run(tmp_path, unbroken)


@pytest.mark.slow
def test_a_plugin_must_be_given_again_and_unchanged(cli, write, tmp_path, registry):
    from plugins.registry import installed

    path = designer.register(write("ring.py", PLUGIN))
    search = SEARCH | {"types": "ring"}
    expected = designer.optimise(**search).front
    interrupted("Scoring", **search, out=tmp_path / "a")
    installed.cache_clear()
    assert "Give --plugin ring.py again" in cli("optimise", "--resume", "a").err
    path.write_text(PLUGIN.replace("100 * k", "90 * k"))
    assert "which is now ring.py" in cli("optimise", "--resume", "a", "--plugin", path).err
    path.write_text(PLUGIN)
    designer.register(path)
    assert designer.optimise(resume=tmp_path / "a").front.equals(expected)


def test_resuming_a_finished_run_shows_it_and_restores_its_report(cli, tmp_path, unbroken, tasks):
    shutil.copytree(unbroken.folder, tmp_path / "a", ignore=shutil.ignore_patterns("*.html"))
    assert "n02-1" in cli("optimise", "--resume", "a").out
    assert cli("optimise", *FLAGS, "--resume", "a").status == 0
    assert "had other inputs" in cli("optimise", *FLAGS, "--mask", 9, "--resume", "a").err
    assert_same_run(tmp_path / "a", unbroken)
    assert not tasks


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("{", "damaged"),
        ("[]", "damaged"),
        ('{"format_version": 1}', "damaged"),
        ('{"format_version": 2}', "Upgrade"),
    ],
)
def test_a_checkpoint_that_cannot_be_read_is_named(cli, write, text, said):
    write("a/checkpoint/inputs.json", text)
    outcome = cli("optimise", "--resume", "a")
    assert (outcome.status, said in outcome.err) == (2, True)


def test_a_search_with_no_feasible_design_leaves_no_folder(cli, tmp_path):
    outcome = cli("optimise", *FLAGS, "--constraint", "pdop.mean <= 0.5", "--out", "a/b")
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
