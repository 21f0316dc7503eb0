"""Figures from outside: an independent implementation, Orekit and gnss-lib-py."""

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
    ).figures
    expected = {name: float(value) for name, value in row.items() if name.endswith(".mean")}
    tolerance = 0.001 if row["model"] == "simulation" and "," in row["region"] else 0.003
    assert len(expected) == 10
    assert {name: figures[name] for name in expected} == pytest.approx(expected, rel=tolerance)


def test_walker_agrees_with_orekit_and_gnss_lib_py():
    walker = {"group": [{"type": "meo", "count": 24, "planes": 3, "phasing": 1}]}
    figures = designer.evaluate(walker, region="70,20").figures
    assert figures["pdop.mean"] == pytest.approx(1.900557, abs=2e-6)
    assert figures["pdop.max"] == pytest.approx(2.3487, abs=5e-5)
    assert figures["visible.mean"] == pytest.approx(8.8507, abs=5e-5)


def test_galileo_gives_the_published_month():
    figures = designer.evaluate("galileo", hours=720, step_s=1297).figures
    assert figures["pdop.mean"] == pytest.approx(1.860, rel=0.003)
    assert figures["pdop.max"] == pytest.approx(2.74, rel=0.02)
