import functools
from collections import Counter

import numpy as np
import pytest
from orbit_texts import unpacked
from sgp4.api import Satrec, SatrecArray

from designer.formats.orbits.detection import is_orbit_text, read_orbits
from designer_core.astro.time_scales import parse_time
from designer_core.errors import DesignerError
from designer_core.gnss.systems import LETTERS

WUM = "sp3/WUM0MGXFIN_20250010000_01D_05M_ORB.SP3"
BRDC = "nav/BRDC00IGS_R_20250010000_01D_MN.rnx.gz"
BRD4 = "nav/BRD400DLR_S_20230710000_01D_MN.rnx.gz"
COUNTS = {
    "almanac/20160331.alm": "G31",
    "almanac/current.al3": "G31",
    "omm/beidou_sample.json": "C6",
    "sp3/COD0MGXFIN_20211180000_01D_05M_ORB.SP3": "G31 R21 E24 C37 J3",
    "sp3/COD0MGXFIN_20230500000_01D_05M_ORB.SP3.gz": "G32 R20 E26 C37 J3",
    "sp3/GBM0MGXRAP_20201770000_01D_05M_ORB_120epoch.sp3": "G31 R21 E24 C43 J4",
    WUM: "G30 R20 E25 C41 J3",
    "sp3/emr08874.sp3": "G25",
    "sp3/gbm18432.sp3.Z": "G31 R23 E5 C12",
    "sp3/igs15904.sp3": "G32",
    "tle/beidou.txt": "C49",
    "tle/galileo.txt": "E26",
    "tle/glo-ops.txt": "R25",
    "tle/gps-ops.txt": "G31",
}
DAYS = {
    "nav/07590920.05n": ("2005-04-02", "G"),
    BRD4: ("2023-03-12", "GRECJIS"),
    BRDC: ("2025-01-01", "GRECJIS"),
    "nav/ESBC00DNK_R_20201770000_01D_MN.rnx.gz": ("2020-06-25", "GRECJS"),
    "nav/brdc1820.10n": ("2010-07-01", "G"),
}


@pytest.fixture(scope="module")
def read(public_data):
    return functools.cache(lambda name: read_orbits(unpacked(public_data / name)))


def misses_m(one, other, pattern, start, times):
    names = sorted(set(one.chosen(pattern).names) & set(other.chosen(pattern).names))
    here, there = (
        ephemeris_set.select(map(ephemeris_set.names.index, names)).positions_km(start, times)
        for ephemeris_set in (one, other)
    )
    return 1000 * np.linalg.norm(here - there, axis=2)


@pytest.mark.parametrize(("name", "counts"), COUNTS.items())
def test_each_file_has_its_known_satellites(read, name, counts):
    found = Counter(LETTERS[system] for system in read(name).systems)
    assert {f"{letter}{count}" for letter, count in found.items()} == set(counts.split())


@pytest.mark.parametrize("name", DAYS)
def test_a_daily_navigation_file_covers_its_day(read, name):
    ephemeris_set, midnight = read(name), parse_time(DAYS[name][0] + " GPS")
    assert (ephemeris_set.epoch, ephemeris_set.span) == (midnight, (midnight, midnight + 86400))
    assert {name[0] for name in ephemeris_set.names} == set(DAYS[name][1])


def test_trimmed_and_holed_sp3_files(read):
    trimmed = read("sp3/COD0MGXFIN_20211180000_01D_05M_ORB.SP3")
    assert trimmed.span == (parse_time("2021-04-28T18:00 GPS"), parse_time("2021-04-29 GPS"))
    holed = read("sp3/COD0MGXFIN_20230500000_01D_05M_ORB.SP3.gz")
    absent = np.isnan(holed.positions_km(holed.epoch, 300.0 * np.arange(289))[..., 0])
    assert absent.sum() == absent[:, holed.names.index("C11")].sum() == 61


def test_regions_and_observations_are_not_orbits(public_data):
    regions, observations = (list((public_data / k).iterdir()) for k in ("regions", "obs"))
    assert [is_orbit_text(unpacked(path)) for path in regions] == [False] * 5
    assert len(observations) == 7
    for path in observations:
        kind = "compressed RINEX" if ".crx" in path.name else "it is a RINEX observation file"
        with pytest.raises(DesignerError, match=kind):
            read_orbits(unpacked(path))


def test_the_catalogue_agrees_with_sgp4s_own_reader(read, public_data):
    lines = unpacked(public_data / "tle/tle.txt").lstrip("\ufeff").splitlines()
    records = [Satrec.twoline2rv(*pair) for pair in zip(lines[::2], lines[1::2], strict=True)]
    by_epoch = sorted(records, key=lambda record: record.jdsatepoch + record.jdsatepochF)
    latest = {str(record.satnum): record for record in by_epoch}
    ephemeris_set = read("tle/tle.txt")
    assert (len(records), len(ephemeris_set)) == (25975, len(latest))
    assert sum(int(name) > 99999 for name in ephemeris_set.names) == 275
    errors, expected, _ = SatrecArray([latest[name] for name in ephemeris_set.names]).sgp4(
        np.array([2459801.5]), np.zeros(1)
    )
    found = ephemeris_set.positions_km(parse_time("2022-08-10"), np.zeros(1))[0]
    fresh = np.array([latest[name].jdsatepoch > 2459798 for name in ephemeris_set.names])
    present = np.isfinite(found[:, 0])
    assert np.array_equal(present[fresh], errors[fresh, 0] == 0)
    assert np.abs(found[:, 2] - expected[:, 0, 2])[present].max() < 1e-3


def test_the_four_forms_of_object_24876_agree(read):
    forms = [
        read(name) for name in ("tle/24876.tle", "omm/24876.json", "omm/24876.xml", "omm/24876.kvn")
    ]
    for other in forms[1:]:
        assert other.epoch == pytest.approx(forms[0].epoch, abs=1e-5, rel=0)
        assert misses_m(forms[0], other, None, other.epoch, 3600.0 * np.arange(48)).max() < 0.01


@pytest.mark.parametrize(
    ("pattern", "within_m"), [("G", 5), ("E", 5), ("C06-C58", 5), ("R", 15), ("C01-C05", 15)]
)
def test_broadcast_orbits_agree_with_the_same_days_sp3(read, pattern, within_m):
    precise = read(WUM)
    misses = misses_m(read(BRDC), precise, pattern, precise.epoch, 300.0 * np.arange(288))
    assert np.isfinite(misses).mean() > 0.98
    assert np.nanpercentile(misses, 95) < within_m


def test_rinex_2_agrees_with_the_same_days_sp3_between_its_epochs(read):
    precise = read("sp3/igs15904.sp3")
    misses = misses_m(read("nav/brdc1820.10n"), precise, "G", precise.epoch, 333.0 * np.arange(256))
    assert np.percentile(misses, 95) < 5


@pytest.mark.parametrize("kind", ["CNAV", "CNV1"])
def test_newer_messages_agree_with_the_legacy_ones(read, public_data, kind):
    header, *records = unpacked(public_data / BRD4).split("\n>")
    newer = read_orbits("\n>".join([header, *(one for one in records if one[9:13] == kind)]))
    misses = misses_m(read(BRD4), newer, None, newer.epoch, 900.0 * np.arange(96))
    assert misses.shape[1] > 20
    assert np.nanpercentile(misses, 95) < 5


@pytest.mark.parametrize(
    ("time", "mask_deg", "visible", "gdop"), [("02:00", 0, 11, 1.53), ("13:00", 10, 10, 1.94)]
)
def test_the_almanac_agrees_with_trimbles_planning_tool(read, time, mask_deg, visible, gdop):
    lat, lon, e2 = np.radians(43.6), np.radians(1.45), 0.00669437999014
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    site = 6378.137 / np.sqrt(1 - e2 * np.sin(lat) ** 2) * up * [1, 1, 1 - e2]
    ephemeris_set = read("almanac/20160331.alm")
    sights = ephemeris_set.positions_km(parse_time(f"2016-03-31T{time}"), np.zeros(1))[0] - site
    sights /= np.linalg.norm(sights, axis=1, keepdims=True)
    seen = sights[sights @ up >= np.sin(np.radians(mask_deg))]
    design = np.column_stack([seen, np.ones(len(seen))])
    assert len(seen) == visible
    assert np.sqrt(np.trace(np.linalg.inv(design.T @ design))) == pytest.approx(gdop, abs=0.01)
