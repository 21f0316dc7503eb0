"""What `evaluate`, `compare` and `report` say of the worst case, and what they do not claim."""

from datetime import timedelta
from typing import Annotated

import numpy as np
import obvious
import pytest
from orbit_texts import MARCH_1, keplerian_rows, nav_record, rinex

import designer

MEO = {"type": "meo", "count": 24, "planes": 3, "phasing": 1}
KEYS = {"value", "bound", "latitude_deg", "longitude_deg", "time_s"}


def test_the_json_has_the_contracts_keys_and_utc_with_a_start(cli, write):
    design = write("a.toml", 'base = "galileo"\nregion = "arctic"\nstart = "2030-01-01"')
    data = cli("evaluate", design, "--format", "json").json
    assert {name: set(entry) for name, entry in data["worst_case"].items()} == {
        "pdop": KEYS | {"time_utc"},
        "visible": KEYS | {"time_utc"},
    }
    worst = data["worst_case"]["pdop"]
    elapsed = np.datetime64(worst["time_utc"][:-1]) - np.datetime64("2030-01-01")
    assert elapsed / np.timedelta64(1, "s") == pytest.approx(worst["time_s"], abs=1)
    assert worst["time_utc"][:19] in cli("evaluate", design).out


def test_compare_and_report_give_each_worst_case(cli, tmp_path):
    assert cli("compare", "galileo", "bds3", "--region", "arctic").out.count("is proved never") == 2
    page = designer.report("bds3", tmp_path / "a.html", region="arctic").read_text("utf-8")
    assert "Worst PDOP: 3.54" in page


def test_sampled_extremes_prove_nothing_and_say_so(cli):
    flags = "evaluate", "bds3", "--region", "arctic", "--extremes", "sampled"
    assert "worst_case" not in cli(*flags, "--format", "json").json
    assert ("proved" in cli(*flags).out, "only sampled" in cli(*flags).out) == (False, True)


def test_a_work_limit_that_runs_out_leaves_a_loose_bound_and_says_so(cli):
    flags = "evaluate", "bds3", "--hours", 72, "--step", 7200, "--work-limit", 0.3
    worst = cli(*flags, "--format", "json").json["worst_case"]["pdop"]
    assert worst["value"] < 3.6 < worst["bound"]  # the true worst is 3.54
    assert "work limit ran out" in worst["note"]
    assert "work limit ran out" in cli(*flags).out


def test_the_proof_tells_of_its_progress_and_threads_change_nothing():
    calls = []
    one = designer.evaluate("bds3", region="arctic", threads=1, progress=lambda *c: calls.append(c))
    assert one.to_dict() == designer.evaluate("bds3", region="arctic", threads=3).to_dict()
    stages, done, _ = zip(*calls, strict=True)
    assert (set(stages), sorted(set(done))) == ({"Proving the worst case"}, list(done))


def test_a_plugins_own_positions_get_no_bound(registry, cli):
    @designer.register
    class Hover(designer.OrbitType):
        name = "hover"
        count: Annotated[int, designer.Search(0, 1)] = 1

        def positions_km(self, times_s):
            return np.tile([0, 0, 30_000.0], (len(times_s), self.count, 1))

    design = {
        "group": [MEO, {"type": "hover"}],
        "region": "arctic",
        "limits": {"min_perigee_km": 0},
    }
    with pytest.warns(designer.DesignerWarning, match="not flyable"):
        evaluation = designer.evaluate(design, hours=3)
    for entry in evaluation.worst_case.values():
        assert (entry["bound"], "computes its own positions" in entry["note"]) == (None, True)
    assert "It is found, and not proved" in evaluation._repr_html_()
    assert "is proved" not in evaluation._repr_html_()


def test_an_outage_between_a_sites_epochs_is_never_rounded_to_full_availability():
    groups = [
        group.orbit.model_dump() | {"type": "meo"} for group in designer.load_design("gps").groups
    ]
    times_s = np.arange(1900.0, 2100.0, 2)
    out = obvious.series(groups, (63.633, 142.734), times_s)["pdop"] > 6
    evaluation = designer.evaluate("gps", region="63.633,142.734", hours=1)
    figures = evaluation.figures
    assert figures["pdop.max"] < 6  # at the epochs, as other tools give it
    assert 0.999999 < figures["availability"] < 1
    assert evaluation.outages["longest"]["duration_s"] == pytest.approx(2 * out.sum(), abs=2)
    assert 1 - figures["worst_site_availability"] == pytest.approx(2 * out.sum() / 3600, rel=0.05)


def test_other_extremes_are_refined_past_the_sample():
    """VDOP is greatest at a corner of the box, half way between two epochs at most."""
    asked = {"region": "40:50,0:10", "hours": 6, "step_s": 1800}
    refined, sampled = (
        designer.evaluate({"group": [MEO]}, extremes=e, **asked).figures
        for e in ("refined", "sampled")
    )
    dense = designer.evaluate(
        {"group": [MEO]}, **asked | {"step_s": 2, "extremes": "sampled"}
    ).figures
    for name in ("vdop.max", "hdop.max", "gdop.max"):
        assert sampled[name] < refined[name] == pytest.approx(dense[name], rel=0.01)


def test_a_plugins_extreme_is_refined_in_place_and_time(registry):
    @designer.register
    class Highest(designer.Objective):
        name, better, per_site = "highest", "higher", True

        def measure(self, elevations_deg):
            return elevations_deg.max(axis=2)

    design = {"group": [{"type": "igso", "count": 1}], "region": "10:40,100:140", "step_s": 7000}
    assert designer.evaluate(design, extremes="sampled").figures["highest.max"] < 89.8
    assert designer.evaluate(design).figures["highest.max"] == pytest.approx(90, abs=0.02)


def test_the_worst_case_after_a_loss_is_the_worst_of_each_loss_proved_alone():
    slots = [-60, -30, 0, 30, 60]
    tracks = [
        {"type": "igso", "count": 1, "longitude_deg": 0, "phase_deg": 72 * k + 5} for k in range(5)
    ]
    groups = [*({"type": "geo", "slots_deg": [slot + 3]} for slot in slots[::2]), *tracks]
    asked = {"region": "-10:10,-10:10", "hours": 12}
    evaluation = designer.evaluate({"group": groups}, fail=1, **asked)
    cases = [
        designer.evaluate({"group": groups[:k] + groups[k + 1 :]}, **asked).figures
        for k in range(8)
    ]
    for name, pick in (("pdop.max", max), ("visible.min", min)):
        assert evaluation.figures[f"fail1.{name}"] == pytest.approx(
            pick(c[name] for c in cases), rel=0.01
        )
    assert evaluation.worst_case["fail1.pdop"]["bound"] >= max(case["pdop.max"] for case in cases)


@pytest.mark.filterwarnings("ignore::designer.DesignerWarning")
def test_a_brief_absence_in_an_orbit_file_is_not_stepped_over(write):
    """A record holds for four hours, so two that are 8 h 1 min apart leave a gap of a minute."""
    minutes = {"G01": [0, 481], "G02": [0, 120, 240, 360, 480]}
    records = [
        nav_record(
            name, at, keplerian_rows(at, a=42164.17, e=0, i=0, node=0, mean=-30, since=MARCH_1)
        )
        for name, own in minutes.items()
        for at in (MARCH_1 + timedelta(minutes=m) for m in own)
    ]
    evaluation = designer.evaluate(
        write("a.rnx", rinex(records)), region="0,0", hours=7, step_s=3500
    )
    fewest = evaluation.worst_case["visible"]
    assert (evaluation.figures["visible.min"], fewest["value"], fewest["bound"]) == (2, 1, 1)


@pytest.mark.parametrize("region", ["global", "arctic", "india"])
def test_a_samples_sites_do_not_share_a_few_parallels(region):
    sites = designer.evaluate("gps", region=region, hours=0, extremes="sampled").sites
    inner = sites[sites["weight"] > 0]
    assert inner["latitude_deg"].round(6).nunique() > 0.9 * len(inner)
