"""Files are written whatever becomes of what is printed."""

import os
import subprocess

import pytest
from processes import COMMAND

from designer.cli.commands import evaluate

SITE = ["--region", "30,114", "--hours", 1]
ZONES = ["bds3", "--zones", "zones.csv"]
SEARCH = ["--region", "70,20", "--max-satellites", 1, "--types", "geo", "--effort", "quick"]


@pytest.fixture
def blank_figures(monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
    monkeypatch.setattr("designer.views.report.page.run_page", lambda *_: "")


@pytest.mark.skipif(os.name == "nt", reason="it closes a POSIX pipe")
@pytest.mark.slow
def test_files_are_written_when_nobody_reads_either_stream(write, tmp_path):
    design = write("warns.toml", 'base = "bds3"\n[[group]]\ntype = "geo"\nslots_deg = [5, 5]')
    reader, writer = os.pipe()
    os.close(reader)
    arguments = map(str, ["evaluate", design, *SITE, "--out", "o.csv", "--plot", "o.png"])
    subprocess.run([*COMMAND, *arguments], cwd=tmp_path, stdout=writer, stderr=writer, check=False)
    os.close(writer)
    assert len((tmp_path / "o.csv").read_text().splitlines()) == 1 + 12
    assert (tmp_path / "o.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("module", "arguments"),
    [
        ("evaluate", ["evaluate", "bds3", *SITE, "--out", "o.csv"]),
        ("compare", ["compare", "gps", "bds3", *SITE]),
        ("validate", ["validate", "gps", *SITE]),
        ("rtk_predict", ["rtk", "predict", "bds3", *SITE, "--out", "o.csv"]),
        ("zones_simulate", ["zones", "simulate", *ZONES, "--hours", 1, "--out", "o.csv"]),
    ],
)
def test_files_are_written_before_the_result_is_printed(
    cli, write, tmp_path, monkeypatch, blank_figures, module, arguments
):
    def closed(*_):
        raise OSError(28, "No space left on device")

    write("zones.csv", "name,lat,lon\nA,40,116\nB,30,114\nC,23,113\nD,44,88")
    monkeypatch.setattr(f"designer.cli.commands.{module}.emit", closed)
    assert "No space left" in cli(*arguments, "--plot", "o.png").err
    assert (tmp_path / "o.png").exists()
    assert (tmp_path / "o.csv").exists() == ("--out" in arguments)


def test_a_file_that_fails_costs_neither_the_other_nor_the_result(
    cli, tmp_path, monkeypatch, blank_figures
):
    monkeypatch.setattr("designer.views.site_files.MOST_EPOCHS_SAVED", 5)
    outcome = cli("evaluate", "bds3", *SITE, "--out", "o.csv", "--plot", "o.png")
    assert (outcome.status, "past the limit of 5" in outcome.err) == (2, True)
    assert ("pdop" in outcome.out, (tmp_path / "o.png").exists()) == (True, True)


@pytest.mark.parametrize("plot", ["a/new/front.png", "a/new/figures/front.png"])
def test_a_figure_may_go_in_the_run_folder_that_is_to_be_made(cli, tmp_path, blank_figures, plot):
    assert cli("optimise", *SEARCH, "--out", "a/new", "--plot", plot).status == 0
    assert (tmp_path / plot).exists()


@pytest.mark.parametrize(("plot", "said"), [("new/a.jpg", "PNG"), ("other/a.png", "no folder")])
def test_any_other_wrong_figure_is_refused_before_the_search(cli, tmp_path, plot, said):
    outcome = cli("optimise", *SEARCH, "--out", "new", "--plot", plot)
    assert (outcome.status, said in outcome.err, list(tmp_path.iterdir())) == (2, True, [])


def test_too_little_memory_is_a_message(cli, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(evaluate.designer, "evaluate", exhausted)
    outcome = cli("evaluate", "bds3")
    assert (outcome.status, "not enough memory" in outcome.err) == (2, True)
