import runpy

import numpy as np
import pytest
from zone_cases import DESIGN, EXAMPLES, SLOTS_DEG, ZONES, range_change_m

import designer
from designer.analyses.zones.estimation.differential_error import effective_range_km


@pytest.mark.parametrize("seed", range(3))
def test_with_2_mm_of_noise_every_user_is_within_the_papers_figures(seed):
    ranges = designer.zone_ranges(DESIGN, zones=ZONES, noise_m=0.002, seed=seed)
    rows = ranges.by_distance
    assert rows.after_max_m[1000] < 0.08 < rows.before_m[1000]
    assert rows.after_max_m[1800] < 0.12 < rows.before_m[1800]
    assert ranges.zones.before_km.max() < 1000 < ranges.zones.after_km.min()
    assert not ranges.can_do_harm


def test_with_a_drifting_troposphere_the_expected_error_shows_the_harm():
    with pytest.warns(designer.DesignerWarning, match="can do harm"):
        row = designer.zone_ranges(DESIGN, zones=ZONES, drift_m=0.01).by_distance.loc[1000]
    assert min(row.after_m, row.expected_m) > row.before_m


def test_the_error_before_is_equation_4_of_true_changes_of_range(cli):
    options = {"zones": ZONES, "hours": 24, "step_s": 7200}
    rows = designer.simulate_zones(DESIGN, **options).corrections.query("zone == 'Wuhan'")
    (lat, lon), angle, worst = np.radians([30.5, 114.4]), 1000 / 6371.0088, []
    for bearing in np.radians(range(0, 360, 5)):
        sine = np.sin(lat) * np.cos(angle) + np.cos(lat) * np.sin(angle) * np.cos(bearing)
        east = np.sin(bearing) * np.sin(angle) * np.cos(lat)
        user = np.degrees(
            [np.arcsin(sine), lon + np.arctan2(east, np.cos(angle) - np.sin(lat) * sine)]
        )
        series = [
            range_change_m((30.5, 114.4), slot, *move) - range_change_m(user, slot, *move)
            for slot, move in zip(
                SLOTS_DEG * 12, rows[["true_along_m", "true_cross_m"]].values, strict=True
            )
        ]
        worst.append(np.reshape(series, (12, 5)).std(0).max())
    lines = cli("zones", "range", DESIGN, "--zones", ZONES, "--step", 7200, "--format", "csv").out
    table = np.genfromtxt(
        lines.splitlines(), dtype=None, delimiter=",", names=True, encoding="utf-8"
    )
    (row,) = table[(table["zone"] == "Wuhan") & (table["distance_km"] == 1000)]
    assert (row["before_m"], row["before_max_m"]) == pytest.approx(
        (np.mean(worst), max(worst)), rel=1e-4
    )
    assert row["before_km"] == pytest.approx(1000 * 0.08 / max(worst), rel=0.03)


@pytest.mark.parametrize(
    ("worst_m", "range_km"),
    [
        ([0, 0.1, 0.3, 0.1], 150),
        ([0, 0.1, 0.1, 0.2], 300),
        ([0, 0.1, np.nan, 0], 100),
        ([np.nan] * 4, 0),
    ],
)
def test_a_range_ends_where_the_first_user_fails(worst_m, range_km):
    errors_m = np.column_stack([np.zeros(4), worst_m])
    assert effective_range_km(100.0 * np.arange(4), errors_m, 0.2) == pytest.approx(range_km)


def test_the_example_sets_our_figures_beside_the_papers(capsys):
    runpy.run_path(str(EXAMPLES / "zone_figures.py"), run_name="__main__")
    lines = capsys.readouterr().out.splitlines()
    bounded = [line.split()[-3:] for line in lines if " under " in line]
    assert [paper for _, _, paper in bounded] == ["0.023", "0.08", "0.12"]
    assert all(float(ours) < float(paper) for ours, _, paper in bounded)
    assert "simulated" in lines[0]
