"""Every table's data is either read or named in a warning."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from manual import ROOT

import designer
from designer.analyses.tracking.stations import read_stations
from designer.analyses.zones.inputs.correction_file import CorrectionFile
from designer.analyses.zones.inputs.zone_file import key_of, read_zones
from designer.formats.orbits.detection import read_orbits
from designer.formats.regions.mask import read_mask
from designer.formats.regions.source import read_region

pytestmark = pytest.mark.filterwarnings("error::designer.DesignerWarning")

CASES = ROOT / "tests" / "data" / "cases"
CORRECTIONS = "time_s,zone,satellite,correction_m\n0,A,1,0.5\n60,A,1,0.6\n"
ELEMENTS = "name,a_km,e,i_deg,raan_deg,argp_deg,m_deg\nA,26560,0,55,0,0,0\n"
OMM = (
    "OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,"
    "MEAN_ANOMALY\nA,2025-01-01,2,0,55,0,0,0\n"
)


def places(path):
    sites = read_region(path, Path()).sites
    return np.column_stack([sites.latitude_deg, sites.longitude_deg])


def test_the_sample_lists_are_read_whole():
    assert places(CASES / "minutes.csv") == pytest.approx(np.array([[69.65, 18.96]]))
    assert places(CASES / "numbered-names.csv")[:, 0].tolist() == [-16.5, -0.2, -12.05]
    assert read_zones(CASES / "numbered-names.csv").names == ("#1 La Paz", "#2 Quito", "Lima")


@pytest.mark.parametrize(
    "text",
    [
        "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n69,39,0,18,57,36\n-0,12,0,-78,30,0",
        "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\n69,39,0,N,18,57,36,E\n0,12,0,S,78,30,0,W",
        "lon_min,lon_deg,lat_min,lat_deg\nmin,deg,min,deg\n57.6 min,1.8E+01,39',69°\n30,-78,12,-0",
        "lat;min;lon;min\n69;39;18;57,6\n0;-12;-78;-30",
        "latdeg,londeg,latmin,lonmin\n69.0,18.0,39,57.6\n-0.0,-78.0,12,30",
        "Latitude,,,Longitude,,\ndeg,min,sec,deg,min,sec\n69,39,,18,57,36\n0,12,0 S,78,30,0 W",
        "lat_hem,lat °,lat ',lon_hem,lon °,lon '\nN,69,39,E,18,57.6\nS,0,12,W,78,30",
        "lat,lon,lat_ref,lon_ref\n69.65,18.96,North,East\n0.2,78.5,South,West",
        "lat,lon,hemisphere\n69.65,18.96,N\n0.2,-78.5,S",
        ",name,id,lat,lon,country,note\n0,A,7,69.65,18.96,NO,2 masts\n1,B,9,-0.2,-78.5,EC,",
        "#1 Tromsø,69.65,18.96\n#2 Quito,-0.2,281.5",
        "# 2 sites, surveyed in 2024\nlat,lon\n69.65,18.96\n#1 is the best\n-0.2,-78.5",
    ],
    ids=lambda text: text[:30],
)
def test_a_clean_list_reads_in_full_and_without_a_warning(write, text):
    assert places(write("s.csv", text)) == pytest.approx(np.array([[69.65, 18.96], [-0.2, -78.5]]))


@pytest.mark.parametrize("row", ["69,75,18,0", "69.5,30,18,0", "69,x,18,0"])
def test_minutes_that_make_no_sense_are_refused(write, row):
    with pytest.raises(designer.DesignerError, match=r"line 3: the latitude .* minutes"):
        places(write("s.csv", f"lat,lat_min,lon,lon_min\n1,2,3,4\n{row}"))


def sites(path):
    return read_region(path, Path())


def orbits(path):
    for note in read_orbits(path.read_text()).notes:
        warnings.warn(note, designer.DesignerWarning, stacklevel=1)


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (sites, "name,lat,lon\nA,1,2\n#B,3,4\n% C,5,6\n", "lines 3, 4"),
        (sites, "id,lat,lon\n1,1,2\n#2,3,4\n", "line 3"),
        (sites, "lat lon\n1 2\n# 3 4\n", "line 3"),
        (sites, "A,5,6\nname,lat,lon\nB,1,2\n", "line 1"),
        (sites, "name,lat,lon\nA,1,2\nMean,3,4\n", "line 3"),
        (sites, 'name,lat,lon\n"A,1,2\nB,3,4\nC",5,6\n', "quote on line 2"),
        (sites, "lat,lon,h\n1,2,3\n4,5", "fewer cells on line 3"),
        (sites, "lat,lon,heigth,people\n1,2,3,4\n", "'heigth', 'people'"),
        (sites, "lat,lon,\n1,2,300\n", "number 3"),
        (sites, "lat,lon,city,side\n1,2,A,S\n", "'side'"),
        (sites, "lat,lat_min,lon,lon_min\n1.5,1.2,2.5,2.2\n", "'lat_min', 'lon_min'"),
        (sites, "lat,lat_min,lat_max,lon,lon_min,lon_max\n2,1,3,5,4,6\n", "'lat_min', 'lat_max'"),
        (read_mask, "az,el,winter\n0,5,3\n90,9,4\n", "'winter'"),
        (read_mask, "% yard\n0 5\n%90 30\n180 9\n360 5\n", "line 3"),
        (read_zones, "zone,lat,lon,weight\nA,1,2,3\n", "'weight'"),
        (read_zones, "zone,lat,lon\nA,1,2\n#B,3,4\n", "line 3"),
        (read_stations, "lat,lon,weight\n1,2,3\n4,5,6\n", "its weights"),
        (CorrectionFile.read, CORRECTIONS + "#120,A,1,0.7\n", "line 4"),
        (CorrectionFile.read, "day," + CORRECTIONS.replace("\n", "\n80,", 2), "'day'"),
        (orbits, ELEMENTS + "#B,26560,0,55,90,0,0\n", "line 3"),
        (orbits, "period_h," + ELEMENTS.replace("\nA", "\n11,A"), "'period_h'"),
        (orbits, OMM + "#B,2025-01-01,2,0,55,90,0,0\n", "line 3"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_data_that_is_passed_over_is_named_once(write, read, text, words):
    with pytest.warns(designer.DesignerWarning, match=words) as caught:
        read(write("t.csv", text))
    assert len(caught) == 1


@pytest.mark.parametrize(
    "text", [ELEMENTS + "#2 B,26560,0,55,90,0,0\n", OMM + "#2 B,2025-01-01,2,0,55,90,0,0\n"]
)
def test_a_numbered_satellite_is_read(text):
    assert [one.name for one in read_orbits(text).satellites] == ["A", "#2 B"]


def test_corrections_may_be_dated_in_the_basic_form(write):
    text = CORRECTIONS.replace("\n0,", "\n20180321095900,").replace("\n60,", "\n20180321100000,")
    file = CorrectionFile.read(write("c.csv", text.replace("time_s", "time")))
    assert (file.dated, np.diff(file.times_s).tolist()) == (True, [60])


def test_corrections_that_are_joined_end_to_end_are_all_read(write):
    later = CORRECTIONS.replace("\n0,", "\n120,").replace("\n60,", "\n180,")
    file = CorrectionFile.read(write("c.csv", CORRECTIONS + later))
    assert file.times_s.tolist() == [0, 60, 120, 180]


def test_a_zone_answers_to_its_name_however_its_accents_are_encoded():
    assert key_of("U\u0308ru\u0308mqi") == key_of("Ürümqi")


def test_saved_results_are_a_list_of_sites_without_a_warning(tmp_path):
    saved = designer.evaluate("gps", region=CASES / "numbered-names.csv", hours=1)
    assert len(places(saved.save(tmp_path / "out.csv"))) == 3
