"""What one site sees, against the plain model of the geometry."""

from pathlib import Path

import numpy as np
import obvious
import pandas as pd
import pytest
from obvious_service import sky_of
from service_cases import KOREA, SEOUL, WALKER, sampled

import designer

GROUPS = [WALKER | {"max_off_nadir_deg": 12.5}, *KOREA]
SETTINGS = {"mask_deg": [(0, 5), (120, 30), (240, 10)], "hours": 12, "step_s": 1800}


def test_azimuths_and_elevations_are_those_of_the_plain_model():
    evaluation = sampled(GROUPS, SEOUL, **SETTINGS)
    assert evaluation.sky.groupby("time_s").size().tolist() == evaluation.series["visible"].tolist()
    for time_s, rows in evaluation.sky.groupby("time_s"):
        east, north, up = sky_of(GROUPS, SEOUL, time_s, SETTINGS).sights.T
        assert rows["azimuth_deg"].tolist() == pytest.approx(
            np.degrees(np.arctan2(east, north)) % 360
        )
        assert rows["elevation_deg"].tolist() == pytest.approx(np.degrees(np.arcsin(up)))


def test_a_pass_rises_and_sets_at_the_mask_between_the_epochs():
    passes = sampled([WALKER, KOREA[0]], SEOUL, mask_deg=10, step_s=1800).passes
    geos = passes[passes["satellite"].str.startswith("GEO")]
    assert geos["satellite"].tolist() == ["GEO-01", "GEO-02", "GEO-03"]
    assert geos[["rise_s", "set_s"]].isna().all(axis=None)
    whole = passes.dropna()
    assert len(whole) > 20
    assert whole["pass"].max() > 1
    for name, *times_s in whole[["satellite", "rise_s", "set_s"]].head(8).to_numpy():
        places = np.array([obvious.positions(WALKER, t)[int(name[-2:]) - 1] for t in times_s])
        sines = obvious.in_view(places, SEOUL, 0)[0][:, 2]
        assert np.degrees(np.arcsin(sines)) == pytest.approx([10, 10], abs=0.002)


def test_the_command_draws_the_sky_and_writes_it(cli):
    site = "--region", "30.5,114.4", "--hours", 2, "--extremes", "sampled"
    outcome = cli(
        "evaluate", "bds3", *site, "--plot", "sky.png", "--metric", "sky", "--sky", "sky.csv"
    )
    assert outcome.status == 0
    assert Path("sky.png").read_bytes().startswith(b"\x89PNG")
    expected = designer.evaluate("bds3", region=site[1], hours=2, extremes="sampled").sky
    written = pd.read_csv("sky.csv", index_col="time_s")
    assert written["elevation_deg"].tolist() == pytest.approx(expected["elevation_deg"].tolist())
    assert "already exists" in cli("evaluate", "bds3", *site, "--sky", "sky.csv").err


def test_the_plot_has_north_up_and_each_satellite_where_it_is():
    evaluation = sampled(KOREA[:1], SEOUL, hours=0)
    (axes,) = evaluation.plot("sky").axes
    assert (axes.get_theta_direction(), axes.get_theta_offset()) == (-1, pytest.approx(np.pi / 2))
    angles, radii = axes.lines[-1].get_data()
    assert np.degrees(angles) == pytest.approx(evaluation.sky["azimuth_deg"].to_numpy())
    assert 90 - radii == pytest.approx(evaluation.sky["elevation_deg"].to_numpy())


def test_an_empty_sky_has_no_rows(tmp_path):
    evaluation = sampled(KOREA[:1], (0, -60), hours=1)
    assert evaluation.passes.empty
    assert evaluation.save_sky(tmp_path / "sky.csv").read_text().startswith("time_s,satellite")
    assert evaluation.plot("sky").axes


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"region": "0:1,0:1"}, "single site"),
        ({"region": ["0,0", "1,1"]}, "several regions"),
        ({"region": "0,0", "model": "density"}, "no epochs"),
    ],
)
def test_only_a_simulation_at_one_site_has_a_sky(settings, cause):
    evaluation = designer.evaluate("qzss", extremes="sampled", **settings)
    with pytest.raises(designer.DesignerError, match=cause):
        _ = evaluation.sky
