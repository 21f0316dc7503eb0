import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy.stats import qmc

import designer
from designer.formats.regions.countries import countries
from designer.formats.regions.source import read_region
from designer.views.maps.coasts import land
from designer.views.maps.shapes import shape_of
from designer_core.astro.sites import Sites, columns_of
from designer_core.numerics.threads import SERIAL
from objectives.constellation import Constellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.models.density import density_result
from objectives.receiver import Receiver


def country(text):
    return read_region(text, Path())


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("norway", ["NORWAY", "NO", "nor", " Norway "]),
        ("united-states", ["USA", "US", "U.S.A.", "United States of America"]),
        ("united-kingdom", ["UK", "GB", "GBR", "Great Britain", "the United Kingdom"]),
        ("russia", ["Russian Federation", "RU"]),
        ("south-korea", ["South Korea", "south_korea", "Korea, Republic of", "KOR"]),
        ("czechia", ["Czech Republic"]),
        ("cote-divoire", ["Côte d'Ivoire", "Cote d’Ivoire", "Ivory Coast"]),
        ("turkiye", ["Türkiye", "Turkey"]),
        ("saint-lucia", ["St. Lucia", "St Lucia"]),
        ("trinidad-and-tobago", ["Trinidad & Tobago"]),
        ("andorra", ["AND"]),
        ("iceland", ["IS"]),
        ("namibia", ["NA"]),
    ],
)
def test_a_country_answers_to_its_usual_names(name, spellings):
    assert {country(text).name for text in spellings} == {name}


def test_every_iso_code_has_a_valid_outline_that_its_name_reads_back():
    assert sum(bool(c.alpha2) and c.alpha2 != "XK" for c in countries()) == 249
    owners = Counter(spelling for c in countries() for spelling in set(c.spellings))
    assert max(owners.values()) == 1
    for entry in countries():
        region = country(entry.alpha3 or entry.name)
        assert region.shape.is_valid
        assert country(region.name) == region
        assert region.name == entry.name


PLACES = {
    "Longyearbyen's hinterland": (16.5, 78.0),
    "Lillehammer": (10.5, 61.1),
    "French Guiana": (-53, 4),
    "Paris": (2.35, 48.85),
    "Fairbanks": (-147.7, 64.8),
    "Denver": (-105, 39.7),
    "Chukotka": (-175, 67),
    "Lesotho": (28.2, -29.6),
    "Bukit Timah": (103.78, 1.35),
    "Mdina": (14.4, 35.89),
    "South Pole": (77, -90),
}


@pytest.mark.parametrize(
    ("name", "places"),
    [
        ("norway", ["Longyearbyen's hinterland", "Lillehammer"]),
        ("mainland norway", ["Lillehammer"]),
        ("SJ", ["Longyearbyen's hinterland"]),
        ("france", ["French Guiana", "Paris"]),
        ("metropolitan france", ["Paris"]),
        ("USA", ["Fairbanks", "Denver"]),
        ("CONUS", ["Denver"]),
        ("russia", ["Chukotka"]),
        ("south africa", []),
        ("singapore", ["Bukit Timah"]),
        ("malta", ["Mdina"]),
        ("antarctica", ["South Pole"]),
    ],
)
def test_a_country_holds_the_places_that_the_manual_says(name, places):
    shape = country(name).shape
    assert [place for place, xy in PLACES.items() if shapely.intersects_xy(shape, *xy)] == places


@pytest.mark.parametrize("name", ["vatican", "singapore", "gambia", "chile", "kiribati", "fiji"])
def test_a_small_thin_or_scattered_country_gets_enough_sites(name):
    region = country(name)
    inner = region.sample()[region.sample().weight > 0]
    assert 1800 < len(inner) < 2200
    for sites in (inner, region.grid()):
        assert len(sites)
        assert shapely.intersects_xy(region.shape, sites.longitude_deg, sites.latitude_deg).all()


@pytest.mark.parametrize("name", ["norway", "chile", "russia", "antarctica", "indonesia"])
def test_default_sampling_is_within_three_tenths_of_a_percent_of_even_scatter(name):
    region = country(name)
    west, south, east, north = region.shape.bounds
    u, v = qmc.Halton(2, seed=1).random(100_000).T
    low, high = np.sin(np.radians([south, north]))
    x, y = west + u * (east - west), np.degrees(np.arcsin(low + v * (high - low)))
    inside = shapely.contains_xy(region.shape, x, y)
    bds3 = Constellation(designer.load_design("bds3").groups)
    expected, found = (
        density_result(bds3, SiteBlocks(sites, Receiver()), SERIAL).figures
        for sites in (Sites.of(y[inside], x[inside], 1), region.sample())
    )
    for figure in expected:
        if figure.endswith(".mean"):
            assert found[figure] == pytest.approx(expected[figure], rel=0.003)
    assert found["pdop.max"] >= 0.997 * expected["pdop.max"]


def test_samples_do_not_depend_on_threads_or_on_their_order():
    asked = [(count, edge) for count in (20, 80, 200) for edge in (1, 26, 200)]
    one, other = replace(country("japan")), replace(country("japan"))
    with ThreadPoolExecutor(4) as pool:
        raced = list(pool.map(lambda counts: one.sample(*counts), asked))
    for counts, sites in reversed(list(zip(asked, raced, strict=True))):
        assert np.array_equal(columns_of(other.sample(*counts)), columns_of(sites))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("norwey", "Did you mean 'norway'"),
        ("korea", "'north-korea' or 'south-korea'"),
        ("gone.geojson", "gone.geojson: there is no such file"),
        ("", "unknown region ''"),
    ],
)
def test_a_near_miss_gets_a_suggestion(text, words):
    with pytest.raises(designer.DesignerError, match=words):
        country(text)


def test_a_name_means_the_same_beside_a_file_of_that_name(write, tmp_path):
    write("norway", "lat,lon\n1,2\n")
    assert read_region("norway", tmp_path).source is None
    assert read_region("./norway", tmp_path).north_deg == 1


def test_countries_are_listed_only_on_request(cli):
    assert len(cli("regions").out.splitlines()) < 15
    found = cli("regions", "korea", "--format", "json").json
    assert [row["alpha3"] for row in found] == ["PRK", "KOR"]
    listed = cli("regions", "--countries", "--format", "json").json
    assert [row["name"] for row in listed] == list(designer.regions(countries=True).index)
    assert cli("regions", "atlantis").status == 2


def test_a_named_region_loads_neither_shapely_nor_the_countries():
    code = (
        "import sys; from pathlib import Path;"
        "from designer.formats.regions.source import read_region;"
        "read_region('arctic', Path()).sample(); read_region('1:2,3:4', Path());"
        "print({'shapely', 'designer.formats.regions.countries'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_stored_land_is_the_shipped_outlines_joined():
    """If this fails, run tools/build_land.py."""
    joined = shapely.union_all([shape_of(country(each.name)) for each in countries()])
    assert (joined - land()).area < 0.001  # deg², from rounding where two borders cross
    filled = shapely.union_all([shapely.Polygon(part.exterior) for part in joined.geoms])
    assert (land() - filled).area < 0.001
    assert land().area - joined.area < 0.5  # the gaps between borders
