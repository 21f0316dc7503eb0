"""Where a report is written, and that its commands and downloads give its figures again."""

import shlex
import shutil

import pytest
from report_reading import data_of, front_rows, text_of

import designer
from designer import DesignerError, DesignerWarning
from designer.api.export import export
from designer.api.report import report

SITES = "lat,lon\n60,10\n48,2\n40,-4\n"
STUDY = """
name = "a $study"
base = "../lower/mine.toml"
region = "../sites.csv"
mask_deg = "../mask.csv"
[[group]]
type = "igso"
count = { min = 1, max = 2 }
longitude_deg = { min = -30, max = 60 }
[search]
constraints = ["pdop.max <= 50"]
"""


def unpacked(data, folder):
    """Save all that the page offers."""
    files = [*data["needed"], *(design["file"] for design in data["designs"])]
    for file in filter(None, [*files, (data["search"] or {}).get("study")]):
        (folder / file["name"]).write_text(text_of(file, data), encoding="utf-8")


def check_reproduces(run, cli, tmp_path):
    page = (run.folder / "report.html").read_text(encoding="utf-8")
    assert str(tmp_path) not in page
    data = data_of(page)
    shutil.rmtree(tmp_path / "mine", ignore_errors=True)
    unpacked(data, tmp_path)
    again = cli(*shlex.split(data["search"]["command"])[1:], "--out", "again")
    assert again.status == 0, again.err
    assert front_rows(tmp_path / "again") == front_rows(run.folder)
    last = data["designs"][-1]
    figures = cli(*shlex.split(last["command"])[1:], "--format", "json").json
    assert figures["metrics"]["pdop"]["mean"] == pytest.approx(last["figures"]["pdop.mean"], 1e-6)
    return data


def test_the_command_repeats_a_search_from_flags(cli, tmp_path):
    run = designer.optimise(
        region="-33.9,18.4", base=["gps", "qzss"], types="igso,geo", max_satellites=2, seed=3,
        mask_deg=12.5, pdop_limit=3, min_separation_km=50, effort="quick", out=tmp_path / "run",
        objectives=["satellites", "vdop.mean"], constraints=["availability > 0.5"],
    )  # fmt: skip
    assert check_reproduces(run, cli, tmp_path)["search"]["study"] is None


@pytest.mark.slow
def test_the_command_repeats_a_study_without_the_files_that_it_named(cli, write, tmp_path):
    write("mine/sites.csv", SITES)
    write("mine/mask.csv", "azimuth,elevation\n0,5\n180,20\n")
    write("mine/lower/mine.toml", 'base = "deep/mine.toml"\n[[group]]\ntype="geo"\nslots_deg=[5]')
    write("mine/lower/deep/mine.toml", 'base = "galileo"')
    study = write("mine/studies/study.toml", STUDY)
    run = designer.optimise(study, effort="quick", pdop_limit=2, out=tmp_path / "run")
    data = check_reproduces(run, cli, tmp_path)
    assert len(data["needed"]) == 3


def test_a_design_on_a_short_orbit_file_with_an_absent_satellite(cli, write, tmp_path):
    lines = export("gps", to="sp3", start="2025-01-01T00:00:00Z", hours=3).splitlines()
    absent = "PG02" + "      0.000000" * 3 + " 999999.999999"
    first = [k for k, line in enumerate(lines) if line.startswith("PG02")][:15]
    assert first
    file = write(
        "mine/gps.sp3", "\n".join(absent if k in first else s for k, s in enumerate(lines))
    )
    with pytest.warns(DesignerWarning):
        run = designer.optimise(
            base=file, region="50,10", types="geo", max_satellites=1, effort="quick", out="run"
        )
    data = check_reproduces(run, cli, tmp_path)
    site = data["designs"][0]["simulation"]["site"]
    assert site["step_s"] * 288 <= 3 * 3600
    assert data["base"]["satellites"] == designer.load_design("gps").all_satellites


def test_a_designs_figures_are_those_that_its_command_gives(cli, tmp_path):
    outcome = cli("report", "navic", "--region", "india", "--mask", 10, "--hours", 6)
    (path,) = tmp_path.glob("*-report.html")
    assert (outcome.status, outcome.out) == (0, f"Wrote {path.name}. Open it in a browser.\n")
    data = data_of(path.read_text(encoding="utf-8"))
    unpacked(data, tmp_path)
    (design,) = data["designs"]
    again = cli(*shlex.split(design["command"])[1:], "--format", "json").json
    assert (again["region"], again["mask_deg"], again["hours"]) == ("india", 10, 6)
    assert again["metrics"]["pdop"]["p95"] == design["figures"]["pdop.p95"]


def test_only_a_runs_own_report_is_replaced_unasked(arctic, write, tmp_path):
    folder = shutil.copytree(arctic.folder, tmp_path / "moved")
    own, other = write("moved/report.html", "old"), write("notes.html", "mine")
    assert report(folder) == own
    assert "Recommended" in own.read_text(encoding="utf-8")
    for source in (folder, "gps"):
        with pytest.raises(DesignerError, match="already exists"):
            report(source, other)
    with pytest.raises(DesignerError, match="already exists"):
        report("gps", own)
    assert other.read_text() == "mine"
    report(folder, other, overwrite=True)
    assert other.read_bytes() == own.read_bytes()


def test_mistakes_are_named(arctic, tmp_path):
    for source, out, options, words in [
        (arctic.folder, "a.html", {"region": "india"}, "region cannot be changed"),
        ("gps", "a.pdf", {}, "ends in .html"),
        ("gps", "no/a.html", {}, "there is no folder"),
        (tmp_path / "runs" / "arctic", "a.html", {}, "no such folder"),
        ("gsp", "a.html", {}, "Did you mean 'gps'"),
    ]:
        with pytest.raises(DesignerError, match=words):
            report(source, tmp_path / out, **options)
    assert list(tmp_path.iterdir()) == []
