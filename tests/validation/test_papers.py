"""The tables that Wang (2019) and Meng (2020) print."""

import pytest
from paper_tables import COLUMNS, TABLES, recompute

import designer


@pytest.mark.parametrize("row", TABLES, ids=lambda row: f"{row[0]}, {row[1]}")
def test_paper_model_reproduces_the_printed_row(row):
    _, region, reference, subject, printed = row
    ours = recompute(region, reference, subject)
    for name, value in zip(COLUMNS, printed, strict=True):
        tolerance = 1.5 if reference else 0.15 if name == "visible" else 0.015
        assert value is None or ours[name] == pytest.approx(value, abs=tolerance), name


def test_paper_model_has_the_spike_that_the_density_lacks():
    gps = {"group": [{"type": "meo", "count": 24, "inclination_deg": 54.5001}]}
    visible = {
        m: designer.evaluate(gps, region="80,0", model=m).figures["visible.mean"]
        for m in ("paper", "density")
    }
    assert visible == pytest.approx({"paper": 11.49, "density": 8.97}, abs=0.02)


def test_validate_reproduces_mengs_table_2():
    groups = [
        {"type": "meo", "count": 24, "planes": 3, "phasing": 1},
        {"type": "qzo", "count": 3, "inclination_deg": 55, "longitude_deg": 118},
        {"type": "geo", "slots_deg": [80, 110.5, 140]},
    ]
    validation = designer.validate({"group": groups})
    printed = {"gdop": 10.94, "pdop": 10.39, "hdop": 7.95, "vdop": 11.07}
    assert validation.underestimate_percent["mean"][list(printed)].to_dict() == pytest.approx(
        printed, abs=1.5
    )
    assert validation.visible_rms <= 0.05  # what Meng's own weights reach
    assert list(validation.by_latitude.index) == list(range(-90, 91, 5))
