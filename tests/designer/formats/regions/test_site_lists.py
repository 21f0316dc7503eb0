"""Lists of sites: as people save them, and at their heights."""

import math
from pathlib import Path

import numpy as np
import obvious
import pytest

import designer
from designer.formats.regions.mask import read_mask
from designer.formats.regions.source import read_region
from designer_core.astro.sites import columns_of

OSLO, LA_PAZ = (59.875, 10.75), (-16.5, -68.125)


@pytest.fixture
def read(write):
    return lambda text: read_region(write("s.csv", text), Path())


def rows_of(sites):
    return np.transpose(columns_of(sites))


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n59.875,10.75\n-16.5,-68.125\n",
        "Longitude,Latitude\r\n10.75,59.875\r\n\r\n291.875,-16.5\r\n,\r\n".encode("utf-16"),
        "# lat_deg,lon_deg\n59.875,10.75\n#1,2\n-16.5,-68.125",
        "# lat lon\n59.875 10.75\n-16.5  -68.125",
        "# lat lon\n59.875,10.75\n-16.5,-68.125",
        "#,lat,lng\n#1,59.875,10.75\n#2,-16.5,-68.125",
        "Latitude (deg) Longitude (deg)\n59.875 10.75\n-16.5 -68.125",
        "Navn;Breite (°);Länge (°)\nØst;59,875;10,75\nLa Paz;-16,5;-68,125".encode("cp1252"),
        "Latitude, longitude of stations\nMade,2026,12\n\nlat,lon\n59.875,10.75\n-16.5,-68.125",
        "id,Y,X\n1,59.875,10.75\n2,−16.5,−68.125\nTotal,43.375,-57.375",
        "decimalLatitude,decimalLongitude,lat_sigma\n59.875,10.75,1\n-16.5,-68.125,1",
        "site,lat,lon\n,deg,deg\nA,59.875,10.75\nsite,lat,lon\nB,-16.5,-68.125",
        "lat,lon\n59.875 N,E10.75\n16.5°S,68.125 w",
        "lat,lon\n59°52'30\"N,10°45'E\n-16:30:00,68 07 30 W",
        "lat,N/S,lon,E/W\n59.875,N,10.75,E\n16.5,S,68.125,W",
        "lat (°N),lon (°W)\n59.875,349.25\n-16.5,68.125",
        "| lat | lon |\n|---|---|\n| 59.875 | 10.75 |\n| -16.5 | -68.125 |",
        "lat,lon,height,weight,elevation_mask_deg\n59.875,10.75,,,5\n-16.5,-68.125,,,5",
        "Stations\nOslo,10.75,59.875\nLa Paz,291.875,-16.5",
    ],
)
def test_sites_read_as_people_type_them(read, text):
    assert rows_of(read(text).sample()) == pytest.approx(
        np.array([[*OSLO, 0.5, 0], [*LA_PAZ, 0.5, 0]])
    )


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,height_m,weight\n59.875,10.75,-30.48,3\n-16.5,-68.125,3657.6,1",
        "w;lat;lon;Altitude [km]\n0,75;59,875;10,75;-0,03048\n0,25;-16,5;-68,125;3,6576",
        'lat,lon,Elevation (ft),Weight\n59.875,10.75,-100,75%\n-16.5,-68.125,"12,000",25%',
        "lat,lon,h,wt\ndeg,deg,ft,\n59.875,10.75,-100,6\n-16.5,-68.125,3657.6 m,2",
        "lat,lon,antenna height,ellipsoidal height,weight\n"
        "59.875,10.75,2,-30.48,3\n-16.5,-68.125,2,3657.6,1",
    ],
)
def test_heights_and_weights_read_in_their_units(read, text):
    assert rows_of(read(text).sample()) == pytest.approx(
        np.array([[*OSLO, 0.75, -30.48], [*LA_PAZ, 0.25, 3657.6]])
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("59.9,10.7\n60.4,5.3\n", "cannot tell which column is the latitude.*latitude_deg"),
        ("59.9,10.7,120\n60.4,5.3,40\n", "cannot tell which column"),
        ("lat,height\n59.9,120\n", "line 1: no column is named as the longitude"),
        ("lat,lat2,lon\n1,2,3\n", "line 1: 'lat' and 'lat2' could each be the latitude"),
        ("lat,lon\n10,20\n114,30\n", "line 3: .*swapped"),
        ("x,y\n500000,6600000\n", "line 2: .*degrees"),
        ("lat,lon\n59,9,10,7\n", "line 2 has more cells"),
        ("name,lat,lon\nOslo,,\nB,1,2\n", "line 2: the latitude is missing"),
        ("lat,lon\n1,2\nn/a,3\n", "line 3: the latitude is 'n/a'"),
        ("lat,lon\n1,2\n#N/A,3\n", "line 3: the latitude is '#N/A'"),
        ("name,lat\nA,1\n", "line 1: no column is named as the longitude"),
        ("x (km),y (km)\n1,2\n", "line 1: the latitude is in km"),
        ("lat,lon\n1,2\nnan,3\n", "line 3: latitude nan"),
        ("lat,lon\n10 E,20 N\n", "line 2: the latitude is '10 E'"),
        ("lat,lon\n-10 N,20\n", "line 2: .*minus sign and N"),
        ("lat,lon (W)\n10,-20\n", "line 2: the header counts the longitude to the west"),
        ("lat_rad,lon_rad\n1,2\n", "radians"),
        ("lat,lon,h\n1,2,200000\n", "line 2: .*limits of -1,000 to 100,000 m"),
        ("lat\tlon\th\n1\t2\t1,234\n", "line 2: '1,234' could be 1234 or 1.234"),
        ("lat,lon,weight\n1,2,-1\n", "line 2: a weight of -1"),
        ("lat,lon,weight\n1,2,1\n3,4,\n", "line 3: it has no weight"),
        ("lat,lon,weight\n1,2,0\n", "every weight is 0"),
        ("lat,lon\n", "no rows"),
        ("lat,lon\n" + "1,2\n" * 100_001, "limit of 100,000 sites"),
        ("lat,lon\n" + "1,2\n" * 1_000_000, "limit of 100,000 sites"),
    ],
    ids=lambda value: value[:24],
)
def test_a_doubtful_list_is_refused_with_its_cause(read, text, words):
    with pytest.raises(designer.DesignerError, match=rf"s\.csv: .*{words}"):
        read(text)


def test_a_mask_of_too_many_points_is_refused(write):
    with pytest.raises(designer.DesignerError, match="limit of 100,000 points"):
        read_mask(write("m.csv", "az,el\n" + "1,2\n" * 100_001))


def test_a_long_list_is_kept_whole_and_thinned_on_request(read):
    rng = np.random.default_rng(2)
    latitude, longitude = rng.uniform(40, 70, 3000), rng.uniform(-10, 40, 3000)
    table = np.column_stack([latitude, longitude, (longitude > 0) * latitude, 10 * latitude])
    region = read("lat,lon,weight,height\n" + "\n".join(",".join(map(str, r)) for r in table))
    table[:, 2] /= table[:, 2].sum()
    assert rows_of(region.sample()) == pytest.approx(table)

    few = region.sample(40, 10)
    assert (np.count_nonzero(few.weight), len(few)) == (40, 50)
    assert few.height_m == pytest.approx(10 * few.latitude_deg)
    assert few.weight @ rows_of(few)[:, :2] == pytest.approx(table[:, 2] @ table[:, :2], abs=0.1)
    assert {latitude.min(), latitude.max()} <= set(few.latitude_deg)
    assert {longitude.min(), longitude.max()} <= set(few.longitude_deg)
    assert len(set(region.parallels(5).latitude_deg)) == 7


def test_lists_of_the_same_sites_are_one_region(read):
    one = read("lat,lon,weight\n1,2,5\n3,-4,5")
    assert {one, read("lon;lat\n2;1\n356;3")} == {one}
    assert one != read("lat,lon,h\n1,2,0\n3,-4,1")


def test_a_region_file_is_found_beside_its_design(write):
    write("deep/s.csv", "lat,lon\n59.875,10.75\n")
    design = write("deep/d.toml", 'base = "bds3"\nregion = "s.csv"\n')
    found, expected = designer.evaluate(design), designer.evaluate("bds3", region="59.875,10.75")
    assert found.metrics.equals(expected.metrics)


LOW = {"type": "leo", "count": 300, "planes": 15, "inclination_deg": 70, "altitude_km": 600}
# The same parallel at three heights, which a shell's density must not take for one.
HIGH_AND_LOW = [(50, 10, 0), (50, 10, 100_000), (50, 80, -1000), (-89, 0, 30_000)]


def seen_from(site, places, weights=None):
    """The obvious model knows no heights, so the sky is lowered along the site's normal."""
    up = obvious.site_axes(*site[:2])[1][2]
    return obvious.metrics(places - up * site[2] / 1000, site[:2], mask=0, weights=weights)


@pytest.mark.filterwarnings("ignore:.*not flyable")
@pytest.mark.parametrize("model", ["simulation", "density", "paper"])
def test_every_model_puts_a_site_at_its_height(write, model):
    path = write("s.csv", "lat,lon,h\n" + "\n".join(",".join(map(str, s)) for s in HIGH_AND_LOW))
    sites, options = HIGH_AND_LOW[:3], {"hours": 0} if model == "simulation" else {}
    found = designer.evaluate({"group": [LOW]}, region=path, model=model, mask_deg=0, **options)
    if model == "simulation":
        sites, places, weights = HIGH_AND_LOW, obvious.positions(LOW, 0), None
    else:
        steps, tilt = np.arange(400_000) + 0.5, math.radians(70)
        along, node = math.tau * steps / len(steps), math.pi * (5**0.5 - 1) * steps
        flat = (np.cos(along) + 1j * np.sin(along) * math.cos(tilt)) * np.exp(1j * node)
        units = np.column_stack([flat.real, flat.imag, np.sin(along) * math.sin(tilt)])
        places, weights = (obvious.RADIUS + 600) * units, np.full(len(steps), 300 / len(steps))
    # The papers' cells are coarse, but 100 km of height takes a fifth of the sky away.
    tolerance = {"simulation": 1e-4, "density": 0.003, "paper": 0.05}[model]
    for k, site in enumerate(sites):
        expected = seen_from(site, places, weights)
        for metric in ("visible", "pdop"):
            assert found.sites[f"{metric}.mean"][k] == pytest.approx(
                expected[metric], rel=tolerance
            )
