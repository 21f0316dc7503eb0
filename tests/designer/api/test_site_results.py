"""Results by site and by epoch, and their files."""

import csv
import json

import numpy as np
import obvious
import pandas as pd
import pytest

import designer
from designer import DesignerError
from designer.views.site_files import check_sites_path, save_sites

pytestmark = pytest.mark.filterwarnings("ignore::designer.DesignerWarning")

WALKER = {"type": "meo", "count": 24, "planes": 3, "phasing": 1, "system": "a"}
SPARSE = [WALKER | {"count": 9}, {"type": "geo", "slots_deg": [0, 25, 50], "system": "b"}]


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_series_has_the_mean_and_maximum_that_orekit_gives():
    table = designer.evaluate({"group": [WALKER]}, region="70,20").series
    assert list(table.index) == list(range(0, 86_400, 300))
    assert [table.pdop.mean(), table.pdop.max()] == pytest.approx([1.900557, 2.3487], abs=1e-4)


@pytest.mark.parametrize("fail", [0, 1])
@pytest.mark.parametrize(("clocks", "mask"), [("single", 32), ("per-system", 25)])
def test_series_agrees_with_the_obvious_model_and_the_figures_near_singular_skies(
    clocks, mask, fail
):
    evaluation = designer.evaluate(
        {"group": SPARSE}, region="35,20", clocks=clocks, fail=fail, mask_deg=mask, step_s=160
    )
    table, lost = evaluation.series, None
    if fail:
        _, group, _, _, number = evaluation.failed.split()
        lost = 9 * (int(group) - 1) + int(number) - 1
    expected = obvious.series(SPARSE, (35, 20), table.index, mask, clocks != "single", lost)
    assert (expected["pdop"] == 100).any()
    assert ((expected["pdop"] > 30) & (expected["pdop"] < 100)).any()
    for metric, values in expected.items():
        assert table[metric].to_numpy() == pytest.approx(values, rel=1e-3, abs=1e-4, nan_ok=True)
        for statistic in ("mean", "min", "max"):
            figure = evaluation.figures[f"{metric}.{statistic}"]
            assert table[metric].agg(statistic) == pytest.approx(figure, rel=1e-5)
    assert table.available.mean() == pytest.approx(evaluation.figures["availability"])
    assert 160 * obvious.longest_run(~table.available) == evaluation.figures["longest_outage_s"]


def test_series_has_utc_times_across_a_leap_second(tmp_path):
    design = {"group": [WALKER], "start": "2016-12-31T23:50:00Z"}
    evaluation = designer.evaluate(design, region="70,20", hours=0.5, step_s=600)
    times = ["2016-12-31T23:50:00Z", "2016-12-31T23:59:60Z", "2017-01-01T00:09:59Z"]
    assert evaluation.series.time_utc.iloc[-1] == pd.Timestamp(times[-1])
    rows = rows_of(save_sites(evaluation, tmp_path / "a.csv"))
    assert [row["time_utc"] for row in rows] == times
    expected = obvious.series([WALKER], (70, 20), [0, 600, 1200])["pdop"]
    assert [float(row["pdop"]) for row in rows] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("ending", ["csv", "geojson"])
@pytest.mark.parametrize("region", ["global", "-20:-10,170:-170", "norway", "list"])
def test_saved_sites_are_the_same_region_again(region, ending, write, tmp_path):
    if region == "list":
        region = write("in.csv", "lat,lon,height_m,weight\n1e-7,80,4000,3\n-33,-70,0,1\n")
    first = designer.evaluate("navic", region=region, hours=2)
    again = designer.evaluate("navic", region=save_sites(first, tmp_path / f"a.{ending}"), hours=2)
    assert again.sites.to_numpy() == pytest.approx(first.sites.to_numpy(), rel=1e-4, nan_ok=True)


def test_geojson_is_strict_and_has_longitude_first_and_a_single_sites_series(tmp_path):
    design = {"name": 'a"\n}', "group": [{"type": "geo", "slots_deg": [20]}]}
    path = save_sites(designer.evaluate(design, region="50,20", hours=0.25), tmp_path / "a.geojson")
    collection = json.loads(path.read_text(), parse_constant=pytest.fail)
    (feature,) = collection["features"]
    assert (collection["model"], feature["geometry"]["coordinates"]) == ("simulation", [20, 50])
    assert feature["properties"]["north_east_ratio.mean"] is None
    assert feature["properties"]["series"]["visible"] == [1, 1, 1]


def test_a_density_has_a_row_for_its_site_and_no_series(tmp_path):
    evaluation = designer.evaluate({"group": [WALKER]}, region="70,20", model="density")
    (row,) = rows_of(save_sites(evaluation, tmp_path / "a.csv"))
    assert row["model"] == "density"
    assert np.isclose(float(row["visible.mean"]), 8.8507, rtol=0.01)
    with pytest.raises(DesignerError, match="no epochs"):
        _ = evaluation.series
    with pytest.raises(DesignerError, match="single site"):
        _ = designer.evaluate("bds3", region="arctic", hours=0).series


def test_a_path_is_checked_and_a_file_is_not_replaced_unasked(write):
    path, evaluation = write("a.csv", "mine"), designer.evaluate("bds3", region="0,0", hours=0)
    with pytest.raises(DesignerError, match="CSV or GeoJSON"):
        check_sites_path(path.with_suffix(".xlsx"))
    with pytest.raises(DesignerError, match="--overwrite"):
        save_sites(evaluation, path)
    assert path.read_text() == "mine"
    assert len(rows_of(save_sites(evaluation, path, overwrite=True))) == 1
