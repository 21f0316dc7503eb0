"""A new propagator and a new metric each take one file, and `evaluate` and `optimise` use them."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import obvious
import pytest
from manual import ROOT, blocks
from matplotlib.text import Text

import designer

pytestmark = pytest.mark.usefixtures("registry")
WALKER = {"type": "meo", "count": 24, "planes": 3, "phasing": 1}
SLOT = {"base": "galileo", "group": [{"type": "geo", "slots_deg": [{"min": -60, "max": 60}]}]}

DRIFTING = """
from typing import Annotated
import numpy as np
from designer import Elements, OrbitType, Propagator, Search

class EastwardDrift(Propagator):
    def __init__(self, elements):
        self.elements, self.satellites = elements, len(elements)

    def positions_km(self, times_s):
        east = np.radians(self.elements[:, 5] + times_s[:, None] / 86400)  # 1° a day
        return self.elements[:, :1] * np.stack([np.cos(east), np.sin(east), 0 * east], axis=-1)

class Drifter(OrbitType):
    name, propagator_class = "drifter", EastwardDrift
    count: Annotated[int, Search(1, 3)] = 1
    slot_deg: Annotated[float, Search(-90, 90)] = 0

    def elements(self):
        return [Elements(42164.17, 0, 0, 0, 0, self.slot_deg)] * self.count
"""

METRICS = """
import numpy as np
from designer import Objective

class Last(Objective):
    "The elevation of the last satellite, less 100°, in millionths."
    name, better, per_site = "last", "higher", True
    label, unit, decimals = "last elevation", "°", 1

    def measure(self, elevations_deg):
        return (elevations_deg[:, :, -1] - 100) * 1e-6

class Above(Objective):
    name, better, per_site = "above", "higher", True

    def measure(self, elevations_deg):
        return (elevations_deg >= 5).sum(axis=2)

class MeanPdop(Objective):
    name, better, per_site = "mean_pdop", "lower", True

    def measure(self, results):
        return results["pdop.mean"]
"""


def test_evaluate_uses_a_new_propagator(write):
    designer.register(write("drifting.py", DRIFTING))
    design = {"group": [WALKER, {"type": "drifter", "slot_deg": 60}]}
    series = designer.evaluate(design, region="0,0", hours=720, step_s=43200).series
    slots = [{"type": "geo", "slots_deg": [60 + t / 86400]} for t in series.index]
    expected = [
        obvious.series([WALKER, s], (0, 0), [t])["pdop"][0]
        for s, t in zip(slots, series.index, strict=True)
    ]
    assert series["pdop"].tolist() == pytest.approx(expected, rel=1e-4)


def test_optimise_uses_a_new_propagator(write):
    """A satellite that drifts 30° east in the month is best started 15° west of a fixed one."""
    designer.register(write("drifting.py", DRIFTING))
    designer.register(write("metrics.py", METRICS))
    study = {"base": "galileo", "group": [{"type": "drifter", "slot_deg": {"min": -60, "max": 60}}]}
    front = designer.optimise(study, region="30,20", objectives=["last.mean"], effort="quick").front
    assert front["group1.slot_deg"][0] == pytest.approx(20 - 15, abs=1)


@pytest.fixture
def metrics(write):
    designer.register(write("metrics.py", METRICS))


@pytest.mark.usefixtures("metrics")
def test_a_plugins_p95_is_the_weighted_quantile_whatever_its_sign_and_size(write):
    sites = [(10, 20, 1), (-40, 100, 3), (70, -60, 0.5)]
    text = "lat,lon,weight\n" + "".join(f"{a},{b},{c}\n" for a, b, c in sites)
    found = designer.evaluate({"group": [WALKER]}, region=write("sites.csv", text), step_s=900)
    places = np.array([obvious.positions(WALKER, t)[-1] for t in np.arange(96) * 900])
    sines = [obvious.in_view(places, site[:2], 0)[0][:, 2] for site in sites]
    values, weights = (np.degrees(np.arcsin(sines)) - 100) * 1e-6, np.repeat([1, 3, 0.5], 96)
    expected = np.quantile(values.ravel(), 0.95, weights=weights, method="inverted_cdf")
    assert found.figures["last.p95"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.usefixtures("metrics")
def test_a_plugins_statistics_hold_when_the_sites_come_in_parts():
    figures = designer.evaluate("bds3", step_s=900).figures  # 6 million lines of sight
    for statistic in ("mean", "min", "max", "p95"):
        assert figures[f"above.{statistic}"] == pytest.approx(
            figures[f"visible.{statistic}"], rel=1e-5
        )


@pytest.mark.usefixtures("metrics")
def test_a_plugins_worst_loss_is_the_worst_of_all_losses():
    times_s = np.arange(6) * 3600.0
    found = designer.evaluate({"group": [WALKER]}, region="40,10", hours=6, step_s=3600, fail=1)
    cases = [obvious.series([WALKER], (40, 10), times_s, without=k) for k in range(24)]
    assert found.figures["fail1.above.min"] == min(case["visible"].min() for case in cases)
    assert found.figures["fail1.mean_pdop.mean"] == pytest.approx(
        max(case["pdop"].mean() for case in cases), rel=1e-4
    )


@pytest.mark.slow
@pytest.mark.usefixtures("metrics")
def test_a_search_takes_a_plugins_p95_and_worst_loss():
    asked = {"objectives": ["last.p95"], "constraints": ["fail1.above.min >= 4"], "effort": "quick"}
    few = [
        {"type": "igso", "count": 2, "longitude_deg": 20, "inclination_deg": 20, "spacing_deg": 90}
    ]
    few += [{"type": "geo", "slots_deg": [-10, 50]}]  # each loss costs a call of the plugin
    run = designer.optimise({"group": few + SLOT["group"]}, region="30,20", **asked)
    (row,) = run.front.to_dict("records")
    assert row["group3.slots_deg"] == pytest.approx([20], abs=0.5)  # a GEO is highest due south
    again = designer.evaluate(run.designs[row["design"]], fail=1).figures
    assert row["fail1.above.min"] == again["fail1.above.min"] >= 4


@pytest.mark.usefixtures("metrics")
def test_a_plugins_label_and_unit_reach_a_plot():
    figure = designer.evaluate("bds3", region="arctic", hours=1).plot("last.min")
    assert "Least last elevation (°)" in [text.get_text() for text in figure.findobj(Text)]


def test_a_setting_may_share_its_name_with_a_metrics_optional_attributes(recwarn):
    @designer.register
    class Named(designer.Objective):
        name, better = "named", "lower"
        label: str = "abc"
        unit: float = 2

        def measure(self, design):
            return self.unit * len(self.label)

    found = designer.evaluate("gps", region="0,0", hours=0, objective={"named": {"unit": 5}})
    assert (found.figures["named"], len(recwarn)) == (15, 0)


@pytest.mark.slow
def test_the_manuals_recipe_adds_a_built_in_metric_in_one_file(tmp_path):
    for package in (
        "designer",
        "designer_core",
        "objectives",
        "optimiser",
        "orbit_types",
        "plugins",
    ):
        shutil.copytree(ROOT / package, tmp_path / package)
    (recipe,) = [b.text for b in blocks(ROOT / "docs" / "architecture.md") if "formula" in b.text]
    path = tmp_path / "objectives" / "metrics" / "geometry.py"
    marker = "class ServiceMetric("
    path.write_text(path.read_text("utf-8").replace(marker, f"{recipe}\n\n{marker}"), "utf-8")
    code = f"""
import designer, json
run = designer.optimise({SLOT}, region="0,0", objectives=["htdop.p95"], effort="quick")
figures = designer.evaluate({{"group": [{WALKER}]}}, region="40,10", step_s=3600).figures
print(json.dumps([figures["htdop.mean"], run.front["htdop.p95"][0], run.base_figures["htdop.p95"]]))
"""
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)
    mean, searched, base = json.loads(output)
    dops = obvious.series([WALKER], (40, 10), np.arange(24) * 3600.0)
    assert mean == pytest.approx(np.hypot(dops["hdop"], dops["tdop"]).mean(), rel=1e-4)
    assert searched < base
