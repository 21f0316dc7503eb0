"""No place and time, however it is chosen, lies beyond a bound that is called proved."""

import json
from random import Random

import numpy as np
import obvious
import pytest

import designer
from designer.study import models
from designer_core.astro.propagator import TwoBody
from designer_core.astro.secular import secular_rates_rad_s
from designer_core.numerics.threads import SERIAL
from objectives.worst_case import kernel
from objectives.worst_case.cells import OWN
from objectives.worst_case.coverage import Coverage, cells_of
from objectives.worst_case.motion import secular_limits, two_body_limits
from objectives.worst_case.symmetry import Orbits, ground_repeat, pattern_repeat

MEO = {"type": "meo", "count": 24, "planes": 3, "phasing": 1}
LEO = {
    "type": "leo",
    "count": 120,
    "planes": 10,
    "phasing": 3,
    "altitude_km": 1900,
    "inclination_deg": 80,
}
SKYLINE = [[0, 5], [60, 25], [61, 3], [170, 12], [300, 0]]
BOXES = [
    (80, 90, -180, 180),
    (-20, 10, 170, 195),
    (-90, -75, 0, 90),
    (30, 45, 10, 30),
    (5, 5, 0, 40),
]


def skies(positions_km, latitude_deg, longitude_deg, mask, clocks, lose=0):
    """PDOP and the count for one sky a row, by a singular value decomposition."""
    sights, seen = zip(
        *(
            obvious.in_view(sky, site, mask)
            for sky, *site in zip(positions_km, latitude_deg, longitude_deg, strict=True)
        ),
        strict=True,
    )
    sights, seen = np.nan_to_num(sights), np.array(seen)

    def pdop(seen):
        centred = sights * seen[..., None]
        for clock in np.unique(clocks):
            own = (seen & (clocks == clock))[..., None]
            mean = (centred * own).sum(axis=1, keepdims=True) / np.maximum(
                own.sum(1, keepdims=True), 1
            )
            centred = centred - mean * own
        values = np.maximum(np.linalg.svd(centred, compute_uv=False), 1e-9)
        return np.minimum(np.sqrt((values**-2.0).sum(axis=1)), 100)

    if not lose:
        return pdop(seen), seen.sum(axis=1)
    cases = [pdop(seen & (np.arange(len(clocks)) != k)) for k in range(len(clocks))]
    return np.max(cases, axis=0), np.maximum(seen.sum(axis=1) - 1, 0)


def random_case(seed):
    """A design that mostly has a fix, with its region and receiver."""
    random = Random(seed)
    first = [MEO, LEO, MEO | {"count": 18, "phasing": 2}][seed % 3] | {
        "raan_deg": random.uniform(0, 360)
    }
    molniya = {"type": "heo", "count": 3, "phase_deg": random.uniform(0, 360), "system": "b"}
    groups = [first, *[molniya] * (seed % 2), *[obvious.random_group(random)] * (seed % 4 > 1)]
    box = BOXES[seed % len(BOXES)]
    settings = {
        "region": "{}:{},{}:{}".format(*box),
        "mask_deg": SKYLINE if seed % 4 == 1 else random.choice([0, 5, 10]),
        "clocks": "per-system" if seed % 6 in (1, 3) else "single",
        "motion": "j2" if seed >= 6 else "kepler",
        "hours": random.choice([1, 5, 30]) / (4 if first["type"] == "leo" else 1),
    }
    return {"group": groups, **settings}, box


def coverage_and_clocks(source):
    design = designer.load_design(source)
    settings = design.settings
    whole = models.constellation_of(design, settings)
    clocks = np.repeat(np.arange(whole.clocks), np.diff(whole.bounds))
    return Coverage(whole, settings.area, settings.receiver, settings.span, SERIAL), clocks


@pytest.mark.filterwarnings("ignore::designer.DesignerWarning")
@pytest.mark.parametrize("seed", range(12))
def test_dense_sampling_stays_within_the_bounds(seed):
    (source, box), random = random_case(seed), np.random.default_rng(seed)
    worst = designer.evaluate(source, work_limit=5).worst_case
    coverage, clocks = coverage_and_clocks(source)
    low, high = np.array([box[0], box[2], 0]), np.array([box[1], box[3], source["hours"] * 3600])
    points = [random.uniform(low, high, (1500, 3))]
    for entry in worst.values():  # also close about the worst places, at every scale
        east = (entry["longitude_deg"] - box[2] + 1e-9) % 360 + box[2]
        centre, scales = (
            [entry["latitude_deg"], east, entry["time_s"]],
            10 ** random.uniform(-4, 0, (500, 1)),
        )
        points.append((centre + scales * random.normal(0, [2, 2, 200], (500, 3))).clip(low, high))
    latitude, longitude, times_s = np.concatenate(points).T
    places = coverage.satellites.positions_km(times_s.copy())
    pdop, visible = skies(places, latitude, longitude, source["mask_deg"], clocks)
    assert pdop.max() <= worst["pdop"]["bound"] <= 1.01 * worst["pdop"]["value"]
    assert visible.min() >= worst["visible"]["bound"] == worst["visible"]["value"]


@pytest.mark.parametrize(("seed", "lose"), [*((seed, 0) for seed in range(10)), (0, 1), (3, 1)])
def test_every_cells_bound_holds_at_its_corners_and_inside(seed, lose):
    """Cells of all sizes are tried, so that a loose bound elsewhere cannot hide a wrong one."""
    (source, _), random = random_case(seed), np.random.default_rng(seed)
    coverage, clocks = coverage_and_clocks(source)
    tree, cells, chosen = cells_of(coverage.region, coverage.receiver.mask), np.zeros(1, int), []
    for _ in range(12):
        cells = random.choice(tree.children(cells)[0], 40)
        chosen.append(cells)
    cells = np.concatenate(chosen)
    times_s, halves_s = random.uniform(0, 1e5, len(cells)), 10 ** random.uniform(-1, 3, len(cells))
    out = coverage.bound(tree, cells, times_s, halves_s, (0.0, 0.0, 0.0, 0.0, lose))
    # The tighter bound is only computed where the plain one just misses a goal.
    for goal in (1.5, 2, 2.5, 3, 4, 6, 12):
        out = np.minimum(
            out, coverage.bound(tree, cells, times_s, halves_s, (goal, 0.0, 0.0, 0.0, lose))
        )
    assert np.count_nonzero(out[kernel.PDOP_BOUND] < 100) > 20
    south, north, west, east = tree.rows[cells, OWN:].T
    for shares in random.uniform(-1, 2, (3, 3, len(cells))).clip(0, 1):
        places = coverage.satellites.positions_km(times_s + halves_s * (2 * shares[2] - 1))
        site = south + shares[0] * (north - south), west + shares[1] * (east - west)
        pdop, visible = skies(places, *site, source["mask_deg"], clocks, lose)
        assert (pdop <= out[kernel.PDOP_BOUND] * (1 + 1e-9)).all()
        assert (visible >= out[kernel.VISIBLE_BOUND]).all()


def test_a_near_singular_sky_is_bounded():
    """Four satellites that are nearly on one cone give a PDOP in the tens."""
    groups = [
        {"type": "geo", "slots_deg": [-50, 0, 50]},
        {"type": "igso", "count": 1, "longitude_deg": 1, "inclination_deg": 1.5},
    ]
    source = {"group": groups, "region": "-5:5,-5:5", "hours": 2}
    worst = designer.evaluate(source).worst_case["pdop"]
    coverage, clocks = coverage_and_clocks(source)
    latitude, longitude, times_s = (
        a.ravel() for a in np.meshgrid(*[np.linspace(-5, 5, 9)] * 2, np.linspace(0, 7200, 9))
    )
    pdop, _ = skies(coverage.satellites.positions_km(times_s), latitude, longitude, 5, clocks)
    assert 30 < pdop.max() <= worst["bound"] <= 1.01 * pdop.max() < 100


def test_a_polygons_worst_case_lies_on_its_edge_and_not_beyond(write):
    """A GEO sets at 76.3° from its slot on the equator, and only a spike that far loses it."""
    found = []
    for tip in (76.30, 76.36):
        ring = [[0, -20], [40, -0.01], [tip, 0], [40, 0.01], [0, 20], [0, -20]]
        region = write(f"{tip}.geojson", json.dumps({"type": "Polygon", "coordinates": [ring]}))
        found.append(
            designer.evaluate(
                {"group": [{"type": "geo", "slots_deg": [0]}]}, region=region
            ).worst_case["visible"]
        )
    sets_deg = np.degrees(np.arccos(6378.137 * np.cos(np.radians(5)) / 42164.17)) - 5
    assert [(entry["value"], entry["bound"]) for entry in found] == [(1, 1), (0, 0)]
    assert 76.30 < sets_deg <= found[1]["longitude_deg"] <= 76.36


def test_a_list_keeps_its_epochs_and_its_worst_case_lies_between_them(write):
    random = np.random.default_rng(1)
    sites = np.column_stack([random.uniform(-80, 80, 40), random.uniform(-180, 180, 40)]).round(3)
    region = write("sites.csv", "lat,lon\n" + "".join(f"{a},{b}\n" for a, b in sites))
    source = {"group": [MEO], "region": str(region), "hours": 2, "step_s": 3600}
    evaluation, (coverage, clocks) = designer.evaluate(source), coverage_and_clocks(source)
    times_s, which = (a.ravel() for a in np.meshgrid(np.arange(0, 7201, 60.0), np.arange(40)))
    pdop, visible = skies(coverage.satellites.positions_km(times_s), *sites[which].T, 5, clocks)
    worst = evaluation.worst_case
    assert evaluation.figures["pdop.max"] == pytest.approx(
        pdop[np.isin(times_s, [0, 3600])].max(), rel=1e-4
    )
    assert pdop.max() <= worst["pdop"]["bound"] <= 1.02 * pdop.max()
    assert visible.min() >= worst["visible"]["bound"]
    assert [worst["pdop"]["latitude_deg"], worst["pdop"]["longitude_deg"]] in sites.tolist()


@pytest.mark.parametrize("name", ["sp3/igs15904.sp3", "nav/brdc1820.10n", "tle/galileo.txt"])
@pytest.mark.filterwarnings("ignore::designer.DesignerWarning")
def test_real_orbits_stay_within_their_bounds(public_data, name):
    evaluation, random = (
        designer.evaluate(public_data / name, region="50:70,-80:-40"),
        np.random.default_rng(0),
    )
    whole, worst = (
        models.constellation_of(evaluation.design, evaluation.settings),
        evaluation.worst_case,
    )
    latitude, longitude, times_s = random.uniform([50, -80, 0], [70, -40, 85000], (2000, 3)).T
    pdop, visible = skies(
        whole.positions_km(times_s), latitude, longitude, 5, np.zeros(whole.satellites)
    )
    assert pdop.max() <= worst["pdop"]["bound"] <= 1.01 * worst["pdop"]["value"]
    assert visible.min() >= worst["visible"]["bound"]
    assert worst["pdop"]["time_utc"].endswith("Z")


@pytest.mark.parametrize("drifts", [False, True])
def test_the_limits_on_speed_and_acceleration_hold_and_are_not_far_off(drifts):
    random = np.random.default_rng(2)
    low, high = [7000, 0, 0, 0, 0, 0], [50000, 0.8, 180, 360, 360, 360]
    elements = random.uniform(low, high, (30, 6))
    times_s = random.uniform(0, 2e5, 3000)
    before, now, after = (
        TwoBody(elements, drifts).positions_km(times_s + step) for step in (-0.5, 0, 0.5)
    )
    speed, acceleration = (
        np.linalg.norm(v, axis=2).max(axis=0)
        for v in (after - before, 4 * (after - 2 * now + before))
    )
    limits = (secular_limits if drifts else two_body_limits)(elements)
    assert (speed <= limits[0]).all()
    assert (acceleration <= limits[1]).all()
    assert np.median(speed / limits[0]) > 0.9


@pytest.mark.parametrize(
    ("groups", "pattern_share", "ground_days"),
    [
        ([MEO], 1 / 24, None),
        ([MEO | {"planes": 6, "phasing": 2}], 2 / 24, None),
        ([LEO | {"pattern": "star"}], 10 / 120, None),
        ([MEO, {"type": "geo", "slots_deg": [0]}], None, None),
        (
            [{"type": "heo", "count": 1, "revs_per_day": 1.5}, {"type": "geo", "slots_deg": [0]}],
            None,
            2,
        ),
        ([{"type": "heo", "count": 3}, {"type": "geo", "slots_deg": [0]}], None, 1 / 3),
        ([{"type": "igso", "count": 3, "spacing_deg": 100}, {"type": "heo", "count": 1}], None, 1),
    ],
)
def test_repeats_are_those_of_the_closed_forms(groups, pattern_share, ground_days):
    coverage, clocks = coverage_and_clocks({"group": groups})
    elements = coverage.motion.elements
    orbits = Orbits(elements, clocks, secular_rates_rad_s(elements, False))
    pattern, ground = (find(orbits, 30 * 86400) for find in (pattern_repeat, ground_repeat))
    revolution_s = 2 * np.pi * np.sqrt(elements[0, 0] ** 3 / obvious.GM)
    assert (pattern and pattern.period_s / revolution_s) == pytest.approx(pattern_share)
    assert (ground and ground.period_s / obvious.DAY) == pytest.approx(ground_days)
    if pattern:
        now = obvious.series(groups, (20, 30), [100])["pdop"]
        later = obvious.series(groups, (20, 30 + pattern.shift_deg), [100 + pattern.period_s])[
            "pdop"
        ]
        assert later == pytest.approx(now, rel=1e-7)


def test_a_drifting_shell_repeats_its_pattern_and_two_such_shells_do_not():
    shell = LEO | {"inclination_deg": 55}

    def repeat_of(*groups):
        coverage, clocks = coverage_and_clocks({"group": list(groups), "motion": "j2"})
        elements = coverage.motion.elements
        return pattern_repeat(
            Orbits(elements, clocks, secular_rates_rad_s(elements)), 30 * 86400
        ), coverage

    (period_s, shift_deg), coverage = repeat_of(shell)
    places = coverage.satellites.positions_km(np.array([100, 100 + 500 * period_s]))
    pdop, _ = skies(places, [20, 20], [30, 30 + 500 * shift_deg], 5, np.zeros(shell["count"]))
    assert pdop[1] == pytest.approx(pdop[0], rel=1e-7)
    assert pdop[0] < 100
    assert repeat_of(shell, shell | {"inclination_deg": 70})[0] is None
