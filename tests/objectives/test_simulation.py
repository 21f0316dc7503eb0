import math
import tracemalloc
from random import Random

import numpy as np
import obvious
import pytest

import designer

pytestmark = pytest.mark.filterwarnings("ignore:.*(not flyable|clock of its own)")

WALKER = {"type": "meo", "count": 24, "planes": 3, "phasing": 1}
STREET = [(10, 10), (60, 55), (120, 55), (190, 8), (250, 40), (340, 30)]


def simulate(groups, site, **options):
    return designer.evaluate({"group": groups}, region=obvious.region_of(site), **options)


def statistics(series, step, limit=6):
    """The figures of one site's series."""
    figures = {}
    for name, values in series.items():
        known = values[~np.isnan(values)] if not np.isnan(values).all() else np.array([np.nan])
        p95 = np.quantile(known, 0.95, method="inverted_cdf")
        found = {"mean": known.mean(), "min": known.min(), "max": known.max(), "p95": p95}
        figures |= {f"{name}.{statistic}": value for statistic, value in found.items()}
    out = series["pdop"] > limit
    return figures | {
        "availability": 1 - out.mean(),
        "longest_outage_s": step * obvious.longest_run(out),
    }


def assert_agrees(evaluation, expected):
    figures = evaluation.figures
    assert {name: figures[name] for name in expected} == pytest.approx(
        expected, rel=2e-4, nan_ok=True
    )


@pytest.mark.parametrize("seed", range(40))
def test_random_designs_agree_with_the_obvious_model(seed):
    random = Random(seed)
    groups = [
        obvious.random_group(random) | {"system": random.choice("abc")}
        for _ in range(random.randint(3, 6))
    ]
    site, per_system = obvious.random_site(random), seed % 2 == 1
    mask = STREET if seed % 5 == 0 else random.uniform(0, 15)
    evaluation = simulate(
        groups,
        site,
        mask_deg=mask,
        hours=30,
        step_s=1500,
        pdop_limit=4,
        clocks="per-system" if per_system else "single",
    )
    series = obvious.series(groups, site, np.arange(72) * 1500.0, mask, per_system)
    assert_agrees(evaluation, statistics(series, 1500, limit=4))


@pytest.mark.parametrize("seed", range(12))
def test_near_singular_skies_agree_with_the_obvious_model(seed):
    random = Random(seed)
    slots = [random.uniform(a, a + 25) for a in (-60, -15, 30)]
    groups = [
        {"type": "geo", "slots_deg": slots},
        {"type": "igso", "count": 1, "inclination_deg": random.uniform(2, 25), "longitude_deg": 20},
    ]
    site = random.uniform(-40, 40), 0
    series = obvious.series(groups, site, np.arange(144) * 600.0)
    assert ((series["pdop"] > 20) & (series["pdop"] < 100)).any() or series["pdop"].min() == 100
    assert_agrees(simulate(groups, site, step_s=600), statistics(series, 600))


@pytest.mark.parametrize("tilt", [0.01, 0.03, 0.3, 3])
def test_the_p95_of_a_huge_ratio_is_found(tilt):
    groups = [
        {"type": "geo", "slots_deg": [-60, -20, 20, 60]},
        {
            "type": "igso",
            "count": 2,
            "inclination_deg": tilt,
            "longitude_deg": 0,
            "spacing_deg": 50,
        },
    ]
    ratios = obvious.series(groups, (0, 0), np.arange(288) * 300.0)["north_east_ratio"]
    expected = np.quantile(ratios, 0.95, method="inverted_cdf")
    assert expected > 50 / tilt
    assert simulate(groups, (0, 0)).figures["north_east_ratio.p95"] == pytest.approx(
        expected, rel=1e-3
    )


@pytest.mark.parametrize("region", ["global", "50:70,170:-150"])
@pytest.mark.slow
def test_a_region_is_its_sites_weighted_by_area(region):
    groups = [WALKER | {"count": 18}, {"type": "leo", "count": 70, "planes": 7}]
    evaluation = designer.evaluate(
        {"group": groups}, region=region, hours=14, step_s=3600, mask_deg=12, extremes="sampled"
    )
    sites = evaluation.sites
    places = [np.concatenate([obvious.positions(g, 3600 * k) for g in groups]) for k in range(14)]
    spots = zip(sites["latitude_deg"], sites["longitude_deg"], strict=True)
    pdop = np.array([[obvious.metrics(now, spot, 12)["pdop"] for now in places] for spot in spots])
    weights = np.broadcast_to(sites["weight"].to_numpy()[:, None], pdop.shape)
    # A satellite within a millionth of a radian of the mask may fall on either side of it.
    assert (np.abs(sites["pdop.mean"] / pdop.mean(axis=1) - 1) > 1e-4).sum() <= 2
    expected = {
        "pdop.mean": np.average(pdop, weights=weights),
        "pdop.min": pdop.min(),
        "pdop.max": pdop.max(),
        "pdop.p95": float(
            np.quantile(pdop.ravel(), 0.95, weights=weights.ravel(), method="inverted_cdf")
        ),
        "availability": np.average(pdop <= 6, weights=weights),
        "longest_outage_s": 3600 * max(obvious.longest_run(row > 6) for row in pdop),
    }
    assert_agrees(evaluation, expected)


class Sky(designer.OrbitType):
    """Satellites that hang at given azimuths and elevations over a site."""

    name = "sky"
    site: tuple[float, float]
    directions: tuple[tuple[float, float], ...]

    @property
    def satellites(self):
        return len(self.directions)

    def _places(self):
        origin, axes = obvious.site_axes(*self.site)
        azimuth, elevation = np.radians(self.directions).T
        local = [
            np.sin(azimuth) * np.cos(elevation),
            np.cos(azimuth) * np.cos(elevation),
            np.sin(elevation),
        ]
        return origin + 20000 * np.transpose(local) @ axes

    def density(self):
        return designer.Density(self._places(), np.ones(self.satellites))

    def positions_km(self, times_s):
        return np.broadcast_to(self._places(), (len(times_s), self.satellites, 3))


SITES = [(0, 0), (47.3, -122.1), (-33.9, 151.2), (90, 0), (-90, 40), (12, 180)]
MODELS = ["simulation", "density"]


def sky(site, directions, model, mask_deg=0):
    groups = [Sky(site=site, directions=directions)]
    return simulate(groups, site, mask_deg=mask_deg, model=model).metrics["mean"]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("site", SITES)
def test_closed_form_has_its_square_roots_and_vdop_is_not_the_clocks(site, model):
    found = sky(site, [(0, 90), (0, 0), (120, 0), (240, 0)], model)
    squares = {"gdop": 3, "pdop": 8 / 3, "hdop": 4 / 3, "vdop": 4 / 3, "tdop": 1 / 3}
    assert found["visible"] == pytest.approx(4)
    assert (found[list(squares)] ** 2).to_dict() == pytest.approx(squares, rel=1e-5)
    assert found["height_clock_correlation"] == pytest.approx(0.5, rel=1e-5)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("site", SITES)
def test_local_axes_are_right_away_from_latitude_and_longitude_zero(site, model):
    # The sums of squares east and north are 2·cos²60° and 2·cos²0°, and nothing couples them.
    found = sky(site, [(0, 90), (0, 0), (180, 0), (90, 60), (270, 60)], model)
    expected = {"edop": math.sqrt(2), "ndop": math.sqrt(0.5), "north_east_ratio": 0.5}
    assert found[list(expected)].to_dict() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize(
    "directions",
    [
        [(0, 80), (100, 20), (230, 35)],
        [(0, 30), (80, 30), (190, 30), (260, 30)],
        [(0, 20), (0, 50), (180, 70), (180, 10), (0, 85)],
        [(40, 20), (40, 20), (200, 60), (200, 60)],
    ],
    ids=["three satellites", "one elevation", "one plane", "two places"],
)
def test_three_satellites_or_a_singular_sky_give_no_fix(site, directions, model):
    found = sky(site, directions, model)
    assert found[list(obvious.DOPS)].tolist() == [100] * 7
    assert found[["height_clock_correlation", "north_east_ratio"]].isna().all()


@pytest.mark.parametrize("model", MODELS)
def test_a_skyline_is_linear_between_its_points_and_across_north(model):
    skyline = [(20, 40), (180, 8), (340, 20)]  # so 30° due north, and 24° at azimuth 100
    above, below = [(0, 30.05), (100, 24.05), (350, 25.05)], [(0, 29.95), (100, 23.95), (10, 34.95)]
    assert sky((46, 8), above, model, skyline)["visible"] == pytest.approx(3)
    assert sky((46, 8), below, model, skyline)["visible"] == 0


def test_two_points_at_one_azimuth_make_a_wall():
    walls = [(0, 5), (90, 5), (90, 60), (180, 60), (180, 5)]
    assert sky((46, 8), [(89.9, 20), (180.1, 20)], "simulation", walls)["visible"] == 2
    assert sky((46, 8), [(90.1, 20), (179.9, 20)], "simulation", walls)["visible"] == 0


def test_each_clock_costs_a_satellite():
    site = (10, 10)
    first = Sky(site=site, directions=[(0, 90), (0, 10), (120, 10)], system="a")
    second = Sky(site=site, directions=[(240, 10)], system="b")
    assert simulate([first, second], site).figures["pdop.mean"] < 3
    assert simulate([first, second], site, clocks="per-system").figures["pdop.mean"] == 100


def test_a_group_keeps_the_clock_of_the_bases_first_system():
    design = {"base": ["galileo", "glonass"], "group": [{"type": "heo", "count": 3}]}
    groups = [
        WALKER | {"inclination_deg": 56, "altitude_km": 23222, "system": "first"},
        WALKER | {"inclination_deg": 64.8, "altitude_km": 19130, "system": "second"},
        {"type": "heo", "count": 3, "system": "first"},
    ]
    evaluation = designer.evaluate(design, region="65,10", clocks="per-system", step_s=3600)
    series = obvious.series(groups, (65, 10), np.arange(24) * 3600.0, per_system=True)
    assert_agrees(evaluation, statistics(series, 3600))


@pytest.mark.parametrize(("hours", "times"), [(0, [0]), (1, [0, 1800]), (1.01, [0, 1800, 3600])])
def test_epochs_stop_before_the_end(hours, times):
    expected = obvious.series([WALKER], (5, 5), times)["pdop"].mean()
    assert simulate([WALKER], (5, 5), hours=hours, step_s=1800).figures[
        "pdop.mean"
    ] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("per_system", [False, True])
def test_the_worst_loss_is_the_worst_of_all_that_are_tried_one_by_one(per_system):
    groups = [
        {"type": "geo", "slots_deg": [30, 85, 140], "system": "a"},
        {"type": "igso", "count": 3, "inclination_deg": 45, "longitude_deg": 70, "system": "b"},
        {"type": "qzo", "count": 2, "spacing_deg": 140, "system": "a"},
    ]
    names = [
        f"group {g} ({kind}) satellite {k + 1}"
        for g, kind, n in ((1, "geo", 3), (2, "igso", 3), (3, "qzo", 2))
        for k in range(n)
    ]
    site, times = (20, 80), np.arange(48) * 1800.0
    cases = [
        statistics(obvious.series(groups, site, times, 5, per_system, k), 1800) for k in range(8)
    ]
    evaluation = simulate(
        groups, site, step_s=1800, fail=1, clocks="per-system" if per_system else "single"
    )
    worst = int(np.argmax([case["pdop.mean"] for case in cases]))
    assert evaluation.failed == names[worst]
    assert_agrees(evaluation, cases[worst])
    picks = {
        "pdop.max": max,
        "hdop.mean": max,
        "availability": min,
        "longest_outage_s": max,
        "visible.min": min,
    }
    assert_agrees(
        evaluation,
        {f"fail1.{name}": pick(case[name] for case in cases) for name, pick in picks.items()},
    )


def test_memory_does_not_grow_with_the_span(write):
    sites = write("sites.csv", "lat,lon\n" + "".join(f"{k},10\n" for k in range(80)))

    def peak(hours):
        tracemalloc.start()
        designer.evaluate("bds3", region=sites, hours=hours, threads=1, extremes="sampled")
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(1)
    assert peak(7200) < 1.2 * peak(720)  # both past the two runs of epochs that are held


def test_threads_change_no_figure():
    one, three = (designer.evaluate("bds3", threads=count).figures for count in (1, 3))
    assert one == three
