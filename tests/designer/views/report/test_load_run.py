"""A run folder, read back."""

import json
import math
import re
import shutil

import pytest

import designer
from designer import DesignerError
from designer.api.search.loading import load_run


def test_a_moved_run_is_read_back_whole(write, tmp_path):
    base = write("in/mine.toml", 'base = "gps"\n[[group]]\ntype = "geo"\nslots_deg = [5, -20.5]')
    sites = write("in/sites.csv", "lat,lon\n60,10\n48,2\n")
    run = designer.optimise(
        base=base, region=sites, types="geo", max_satellites=2, effort="quick", seed=4,
        clocks="per-system", out=tmp_path / "run",
    )  # fmt: skip
    shutil.rmtree(tmp_path / "in")
    moved = run.folder.rename(tmp_path / "elsewhere")
    read = load_run(moved)
    assert (read.folder, read.seed, read.inputs) == (moved, 4, run.inputs)
    assert (read.figures, read.base_figures) == (run.figures, run.base_figures)
    assert read.convergence == run.convergence
    for stem, design in run.designs.items():
        assert read.designs[stem].groups == design.groups
        assert read.designs[stem].settings == design.settings
    again = read.save(tmp_path / "again").folder
    for name in json.loads((moved / "run.json").read_text(encoding="utf-8"))["files"]:
        assert (again / name).read_bytes() == (moved / name).read_bytes()


def test_density_designs_and_figures_of_any_name_come_back(mixed, tmp_path):
    read = load_run(mixed.save(tmp_path / "run").folder)
    assert [design.model for design in read.designs.values()] == ["simulation"] * 3 + ["density"]
    assert read.designs["density-n02-1"].settings.hours is None
    assert read.figures["n01-1"]["<i>%{x}</i>"] == 7.25
    assert math.isnan(read.figures["density-n02-1"]["availability"])


@pytest.mark.parametrize(
    ("name", "pattern", "replacement", "words"),
    [
        ("run.json", None, None, "not a run folder"),
        ("run.json", r'"seed.*', "", "not valid JSON"),
        ("run.json", r".+", "[]", "no format_version"),
        ("run.json", r'"format_version": \d+', '"format_version": 99', "is 99.*Upgrade"),
        ("run.json", '"objectives"', '"aims"', "no valid 'inputs'"),
        ("run.json", '"rung"', '"step"', "no valid 'convergence'"),
        ("front.csv", None, None, "front.csv is missing"),
        ("front.csv", ",", ";", "no rows under the columns"),
        ("front.csv", r"n03-1.*", "", "does not list the 3 designs"),
        ("front.csv", r"(n03-1,3,).*", r"\g<1>1", "line 4 of front.csv"),
        ("front.csv", r"n02-1,2,[\d.]+", "n02-1,2,good", "pdop.mean of n02-1.*'good'"),
        ("designs/n02-1.toml", None, None, "n02-1.toml is missing"),
        ("designs/n02-1.toml", r"\]\].*", "", "n02-1.toml is not valid TOML"),
        ("designs/n02-1.toml", '"arctic"', '"india"', "differ in their base or settings"),
        ("designs/n02-1.toml", r"phase_deg = \S+", "phase_deg = 1.2345", "phase_deg = 1.2345"),
        ("designs/n01-1.toml", '"heo"', '"hoe"', "unknown orbit type"),
    ],
)
def test_damage_is_named(arctic, tmp_path, name, pattern, replacement, words):
    path = shutil.copytree(arctic.folder, tmp_path / "run") / name
    if pattern is None:
        path.unlink()
    else:
        text = re.sub(pattern, replacement, path.read_text(encoding="utf-8"), flags=re.S)
        path.write_text(text, encoding="utf-8")
    with pytest.raises(DesignerError, match=words):
        load_run(tmp_path / "run")


def test_a_folder_of_runs_suggests_one(arctic):
    with pytest.raises(DesignerError, match=r"Did you mean .*arctic"):
        load_run(arctic.folder.parent)
