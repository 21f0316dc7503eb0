"""PPP on public observations, against the stations' published positions and RTKLIB 2.4.3 b34."""

import numpy as np
import pytest
from ppp_cases import errors_m, rms

import designer

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::designer.DesignerWarning")]
ESBC = "obs/ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz"
WTZR = "obs/WTZR00DEU_R_20201770000_01D_30S_MO_120epoch.rnx"
ESBC_M = np.array([3582104.766, 532590.179, 5232755.139])
WTZR_M = np.array([4075580.295, 931854.060, 4801568.279])


@pytest.fixture
def products(public_data):
    return {
        "orbits": [
            public_data / f"sp3/GRG0MGXFIN_2020{day}0000_01D_15M_ORB.SP3.gz" for day in (176, 177)
        ],
        "clock_files": public_data / "clock/GRG0MGXFIN_20201770000_01D_30S_CLK.CLK.gz",
        "antex": sorted((public_data / "antex").iterdir()),
    }


def test_a_static_day_is_within_two_centimetres_and_five_in_height(public_data, products):
    solution = designer.solve_ppp(public_data / ESBC, **products, mode="static")
    east, north, up = errors_m(solution, ESBC_M)[-1]
    assert (np.hypot(east, north) < 0.02, abs(up) < 0.05) == (True, True)


def test_a_kinematic_day_of_gps_is_within_a_quarter_of_rtklibs(public_data, products):
    solution = designer.solve_ppp(public_data / ESBC, **products, satellites="G")
    found_m = rms(errors_m(solution, ESBC_M)[solution.series.index >= 7200])
    assert (found_m <= 1.25 * np.array([0.018, 0.014, 0.041])).all(), found_m


def test_an_hour_at_another_station_is_within_five_centimetres(public_data, products):
    solution = designer.solve_ppp(public_data / WTZR, **products, mode="static")
    assert np.abs(errors_m(solution, WTZR_M)[-1]).max() < 0.05


def test_a_zone_767_km_away_gives_the_papers_decimetres(public_data, tmp_path):
    orbits = public_data / "nav/ESBC00DNK_R_20201770000_01D_MN.rnx.gz"
    zone = designer.generate_zone(public_data / ESBC, position=ESBC_M, orbits=orbits)
    solution = designer.solve_ppp(
        public_data / WTZR, orbits=orbits, zone=zone.save(tmp_path / "zone.csv")
    )
    east, north, up = rms(errors_m(solution, WTZR_M)[60:])
    assert (np.hypot(east, north) < 0.19, up < 0.34, solution.epochs) == (True, True, 120)
    assert solution.to_dict()["zone_distance_km"] == pytest.approx(767, abs=1)


def test_rinex_2_of_2005_gives_rtklibs_baseline_through_a_zone(public_data, tmp_path):
    orbits, base_m = (
        public_data / "nav/07590920.05n",
        np.array([-3978242.4348, 3382841.1715, 3649902.7667]),
    )
    zone = designer.generate_zone(public_data / "obs/30400920.05o", position=base_m, orbits=orbits)
    asked = {"orbits": orbits, "zone": zone.save(tmp_path / "zone.csv"), "mode": "static"}
    solution = designer.solve_ppp(public_data / "obs/07590920.05o", **asked)
    assert errors_m(solution, base_m)[-1] == pytest.approx([-953.336, 3196.236, -6.402], abs=0.05)
