"""Agreement with stored figures, none of which is from a publication.

values.csv is from a separate float64 implementation that was written for this project. Only the
Walker's mean PDOP is from other people's software. Each test says where its figures come from.
"""

import csv
from pathlib import Path

import pytest

import designer

FOLDER = Path(__file__).parents[1] / "data" / "reference"
ROWS = list(csv.DictReader((FOLDER / "values.csv").read_text().splitlines()))


@pytest.mark.parametrize(
    "row", ROWS, ids=lambda row: f"{row['design']}-{row['region']}-{row['model']}"
)
def test_means_agree_with_the_independent_implementation(row):
    figures = designer.evaluate(
        FOLDER / "designs" / f"{row['design']}.toml",
        region=row["region"],
        mask_deg=float(row["mask_deg"]),
        model=row["model"],
        extremes="sampled",
    ).figures
    expected = {name: float(value) for name, value in row.items() if name.endswith(".mean")}
    tolerance = 0.001 if row["model"] == "simulation" and "," in row["region"] else 0.003
    assert len(expected) == 10
    assert {name: figures[name] for name in expected} == pytest.approx(expected, rel=tolerance)


def walker_figures():
    walker = {"group": [{"type": "meo", "count": 24, "planes": 3, "phasing": 1}]}
    return designer.evaluate(walker, region="70,20").figures


def test_a_walkers_mean_pdop_agrees_with_orekit_and_gnss_lib_py():
    assert walker_figures()["pdop.mean"] == pytest.approx(1.900557, abs=2e-6)


def test_a_walkers_worst_pdop_and_visible_count_keep_our_reference_values():
    """These two were recorded for this project, and are not credited to either peer."""
    figures = walker_figures()
    assert figures["pdop.max"] == pytest.approx(2.3487, abs=5e-5)
    assert figures["visible.mean"] == pytest.approx(8.8507, abs=5e-5)


def test_galileo_keeps_our_own_figures_for_a_month():
    """The mean is this project's own simulation, so it guards only against a change.

    The worst PDOP was also found by a separate branch and bound, written for this project.
    """
    figures = designer.evaluate("galileo", hours=720, step_s=1297).figures
    assert figures["pdop.mean"] == pytest.approx(1.860, rel=0.003)
    assert figures["pdop.max"] == pytest.approx(2.74, rel=0.02)
