"""What the page draws, against the plain model of the geometry and against closed forms."""

import math
from dataclasses import replace

import numpy as np
import obvious
import pytest
from report_reading import data_of, front_rows, points, unpack

import designer
from designer.api.report import report
from designer.views.maps.projection import Projection
from designer.views.recommendation import recommend
from designer.views.report.page import run_page

GROUPS = [
    {"type": "meo", "count": 24, "planes": 3, "phasing": 1},
    {"type": "heo", "count": 2, "spacing_deg": 100},
]
SKYLINE = [(0, 5), (90, 25), (180, 5), (270, 12)]
TIMES = np.arange(0, 3 * 3600, 900.0)


def data_for(tmp_path, source, **options):
    return data_of(report(source, tmp_path / "page.html", **options).read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    options = {"region": "40:60,170:-160", "mask_deg": SKYLINE, "hours": 3, "step_s": 900}
    return data_for(tmp_path_factory.mktemp("box"), {"group": GROUPS}, **options)


def test_the_headline_figures_are_exactly_those_of_front_csv(arctic):
    designs = {design["stem"]: design for design in data_of(run_page(arctic))["designs"]}
    for stem, row in front_rows(arctic.folder).items():
        assert len(designs[stem]["figures"]) == list(row).index("check.pdop_limit") - 1
        for name, value in designs[stem]["figures"].items():
            assert value == float(row[name])


def test_the_map_has_the_plain_models_values_at_sites_inside_the_region(box):
    latitudes, longitudes = (unpack(box["map"][key]) for key in ("latitudes", "longitudes"))
    assert [latitudes.min(), latitudes.max()] == pytest.approx([40, 60], abs=0.01)
    assert [min(longitudes % 360), max(longitudes % 360)] == pytest.approx([170, 200], abs=0.01)
    layers = box["designs"][0]["simulation"]["layers"]
    for k in range(0, len(latitudes), 300):
        plain = obvious.series(GROUPS, (latitudes[k], longitudes[k]), TIMES, SKYLINE)
        for name in ("pdop.mean", "pdop.max", "vdop.mean", "visible.min"):
            metric, statistic = name.split(".")
            expected = getattr(plain[metric], statistic)()
            assert unpack(layers[name])[k] == pytest.approx(expected, rel=1e-3)


def test_the_day_and_the_sky_are_the_plain_models(tmp_path):
    site = (-33.9, 18.4)
    data = data_for(tmp_path, {"group": GROUPS}, region="-33.9,18.4", mask_deg=SKYLINE, hours=72)
    shown = data["designs"][0]["simulation"]["site"]
    times = 3600 * shown["start_h"] + shown["step_s"] * np.arange(len(unpack(shown["pdop"])))
    assert shown["place"] == "33.9°S 18.4°E"
    assert np.ptp(times) == 86400
    plain = obvious.series(GROUPS, site, times[::24], SKYLINE)["pdop"]
    assert unpack(shown["pdop"])[::24] == pytest.approx(plain, rel=1e-3)
    places = np.concatenate([obvious.positions(group, times[shown["peak"]]) for group in GROUPS])
    sights, seen = obvious.in_view(places, site, SKYLINE)
    east, north, up = sights[seen].T
    expected = np.column_stack([east, north]).T * np.degrees(np.arccos(up)) / np.hypot(east, north)
    assert points(shown["in_view"]["own"]) == pytest.approx(expected.T, abs=0.01)


def test_the_orbits_pass_through_the_plain_models_satellites(box):
    space = box["designs"][0]["space"]
    dots, ellipses = points(space["dots"]), points(space["ellipses"]).reshape(-1, 3, 3)
    assert (len(dots), len(ellipses)) == (26, 5)
    turns = np.linspace(0, math.tau, 20_000)
    rings = np.column_stack([np.ones_like(turns), np.cos(turns), np.sin(turns)]) @ ellipses
    for place in np.concatenate([obvious.positions(group, 0) for group in GROUPS]):
        assert np.linalg.norm(dots - place, axis=1).min() < 2
        assert np.linalg.norm(rings - place, axis=2).min() < 10


def test_a_ground_track_reaches_the_latitude_of_its_inclination(tmp_path):
    design = {"group": [{"type": "igso", "count": 1, "inclination_deg": 50, "longitude_deg": 90}]}
    data = data_for(tmp_path, design, region="arctic")
    tracks = data["designs"][0]["tracks"]
    from_pole = np.hypot(*points(tracks["lines"]).T)
    chords = [2 * math.sin(math.radians(angle) / 2) for angle in (40, 140)]
    assert [np.nanmin(from_pole), np.nanmax(from_pole)] == pytest.approx(chords, abs=2e-3)
    assert points(tracks["starts"])[0] == pytest.approx([chords[0], 0], abs=1e-4)


def test_the_density_and_the_latitudes_are_those_of_the_other_commands(tmp_path):
    design = {"base": "gps", "region": "global", "clocks": "per-system"}
    design["group"] = [GROUPS[1] | {"system": "other"}]
    data = data_for(tmp_path, design)
    shown = data["designs"][0]
    for model in ("density", "simulation"):
        figures = designer.evaluate(design, model=model).figures
        assert shown[model]["means"] == pytest.approx(
            {n: figures[n] for n in shown[model]["means"]}
        )
    rows = designer.validate(design).by_latitude
    assert data["latitudes"] == rows.index.tolist()
    assert unpack(shown["simulation"]["by_latitude"]) == pytest.approx(
        rows["pdop.simulation"], 0.02
    )
    before, after = designer.evaluate("gps").sites, designer.evaluate(design).sites
    gain = 100 * (1 - after["pdop.mean"] / before["pdop.mean"]) @ before["weight"]
    assert shown["figures"]["pdop_gain_percent"] == pytest.approx(gain)


@pytest.mark.parametrize(
    "projection", [Projection(90, 0), Projection(-20, 179), Projection(0, 100, True)]
)
def test_a_projection_keeps_areas_and_can_be_undone(projection):
    random = np.random.default_rng(0)
    offsets = random.uniform(-40, -5, (50, 2))
    places = offsets + np.array([projection.longitude_deg, projection.latitude_deg])
    flat = projection.forward(places)
    assert projection.inverse(flat) == pytest.approx(places)
    east, north = ((projection.forward(places + step) - flat) for step in 1e-5 * np.eye(2))
    areas = (east[:, 0] * north[:, 1] - east[:, 1] * north[:, 0]) / math.radians(1e-5) ** 2
    assert areas == pytest.approx(np.cos(np.radians(places[:, 1])), rel=1e-4)


@pytest.mark.parametrize(
    ("region", "name", "centre"),
    [
        ("arctic", "polar", [0, 90]),
        ("antarctica", "polar", [0, -90]),
        ("global", "Hammer", [0, 0]),
        ("-20:-10,170:-150", "Lambert", [-170, -15]),
        ("-10:10,60:-60", "Hammer", [-180, 0]),
        ("90,0", "polar", [0, 90]),
    ],
)
def test_the_projection_suits_the_region(tmp_path, region, name, centre):
    data = data_for(tmp_path, "gps", region=region, hours=0)
    assert data["map"]["projection"].startswith(name)
    assert data["centre"] == pytest.approx(centre)
    assert not np.isnan(unpack(data["designs"][0]["simulation"]["layers"]["pdop.mean"])).any()


def front_of(run, rows, **inputs):
    figures = {
        f"n{count}": {"satellites": count, "pdop.mean": pdop, "availability": share}
        for count, pdop, share in rows
    }
    designs = dict.fromkeys(figures, run.designs["n01-1"])
    return replace(run, designs=designs, figures=figures, inputs=run.inputs | inputs)


@pytest.mark.parametrize(
    ("rows", "inputs", "stem", "words"),
    [
        (
            [(1, 5, 1), (2, 2, 1), (3, 1.8, 1), (4, 1.6, 1)],
            {},
            "n2",
            "by 3 on average; from there to 4, by 0.2.",
        ),
        ([(1, 3, 1), (2, 2, 1), (3, 1, 1)], {}, "n3", "no knee"),
        (
            [(1, 50, 0.5), (2, 3, 0.995), (3, 2.9, 1)],
            {},
            "n3",
            "break the PDOP limit somewhere are passed over",
        ),
        (
            [(1, 50, 0.5), (2, 3, 0.995), (3, 2.9, 1)],
            {"constraints": ["availability >= 0.5"]},
            "n3",
            "break the PDOP limit somewhere are passed over",
        ),
        (
            [(1, 5, 1), (2, 2, 1), (3, 1.8, 1)],
            {"objectives": ["pdop.mean"]},
            "n3",
            "the best in mean PDOP",
        ),
        ([(1, math.nan, 1), (2, 2, 1)], {}, "n2", "the best"),
        ([(1, 5, 1)], {}, "n1", "the only design"),
    ],
)
def test_the_recommendation_and_its_reason(arctic, rows, inputs, stem, words):
    choice = recommend(front_of(arctic, rows, **inputs))
    assert choice.stem == stem
    assert words in choice.reason


def test_a_density_design_is_recommended_only_if_there_is_no_other(mixed):
    assert mixed.designs[recommend(mixed).stem].model == "simulation"
    stem = "density-n02-1"
    alone = replace(mixed, designs={stem: mixed.designs[stem]}, figures={stem: mixed.figures[stem]})
    page = run_page(alone)
    assert "By the density model, which is too hopeful, mean PDOP is 0.500." in page
    assert "base alone: " not in page  # the base's figures are simulated


@pytest.mark.slow
def test_a_front_of_sixty_large_designs_stays_under_8_mb_and_says_what_was_thinned(arctic):
    first = arctic.designs["n01-1"]
    shell = {"type": "leo", "count": 300, "planes": 20, "phasing": 1}
    designs = {
        f"n{k}": replace(
            first, groups=designer.load_design({"group": [shell | {"raan_deg": k}]}).groups
        )
        for k in range(60)
    }
    figures = dict.fromkeys(designs, arctic.figures["n01-1"])
    page = run_page(replace(arctic, designs=designs, figures=figures))
    data = data_of(page)
    assert len(page.encode()) < 8e6
    assert len(data["designs"]) == 60
    assert "of the 1,999 epochs" in data["sample"]["epochs"]
    assert "longest_outage_s" not in [layer["name"] for layer in data["layers"]]
