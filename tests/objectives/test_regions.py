import numpy as np
import pytest

import designer
from designer_core.astro.sites import Sites
from designer_core.numerics.threads import SERIAL
from objectives.constellation import Constellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.models.density import density_result
from objectives.receiver import Receiver
from objectives.regions import parse_region


def sites(region):
    return designer.evaluate("bds3", region=region, model="density").sites


@pytest.mark.parametrize(
    ("region", "south", "north"),
    [
        ("global", -90, 90),
        ("arctic", 66.56, 90),
        ("Antarctic", -90, -66.56),
        ("Asia Pacific", -60, 60),
        ("5:37,68:98", 5, 37),
    ],
)
def test_sites_are_weighted_by_area_and_reach_the_edge(region, south, north):
    table = sites(region)
    height = np.sin(np.radians(table["latitude_deg"]))  # even in area on a sphere
    low, high = np.sin(np.radians([south, north]))
    assert table["weight"].sum() == pytest.approx(1)
    assert (table["weight"] * height).sum() == pytest.approx((low + high) / 2, abs=2e-4)
    assert (table["weight"] * height**2).sum() == pytest.approx(
        (low**2 + low * high + high**2) / 3, abs=5e-4
    )
    assert (table["latitude_deg"].min(), table["latitude_deg"].max()) == (south, north)


def test_a_box_crosses_the_date_line_and_has_its_corners():
    table = sites("-20:-10,170:-170")
    assert (table["longitude_deg"].abs() >= 170).all()
    assert table["weight"][table["longitude_deg"] > 0].sum() == pytest.approx(0.5, abs=0.01)
    edge = table[table["weight"] == 0]
    found = set(zip(edge["latitude_deg"], edge["longitude_deg"], strict=True))
    assert {(-20, 170), (-20, -170), (-10, 170), (-10, -170)} <= found


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("-20:-10,170:-170", "-20:-10,170:190"),
        ("66.56:90,-180:180", "arctic"),
        ("10, 350", "10,-10"),
        ("90:90,0:10", "90,0"),
    ],
)
def test_two_spellings_of_a_region_give_one_result(one, other):
    assert sites(one)["pdop.mean"].mean() == pytest.approx(
        sites(other)["pdop.mean"].mean(), rel=1e-6
    )


@pytest.mark.parametrize(
    "region", ["10:10,0:90", "0:60,20:20", "45:45.001,7:7.001", "0:0.1,-180:180", "89:90,0:30"]
)
def test_thin_and_tiny_boxes_are_sampled(region):
    table = sites(region)
    assert table["weight"].sum() == pytest.approx(1)
    assert len(table) < 7000
    assert table["pdop.mean"].between(1, 2).all()


@pytest.mark.parametrize(
    "box", [(5, 37, 68, 98), (30, 85, -20, 60), (-80, -40, 150, 260), (-3, 3, 0, 40)]
)
def test_default_sampling_is_within_three_tenths_of_a_percent_of_a_fine_grid(box):
    south, north, west, east = box
    steps = (np.arange(300) + 0.5) / 300
    latitudes = (south + steps * (north - south))[:, None]
    fine = Sites.of(latitudes, west + steps * (east - west), np.cos(np.radians(latitudes)))
    default = parse_region(f"{south}:{north},{west}:{east}").sample()
    bds3 = Constellation(designer.load_design("bds3").groups)
    expected, found = (
        density_result(bds3, SiteBlocks(s, Receiver()), SERIAL).figures for s in (fine, default)
    )
    means = [name for name in expected if name.endswith(".mean")]
    assert [found[name] for name in means] == pytest.approx(
        [expected[name] for name in means], rel=0.003
    )
