"""Large jobs: the sweep for close approaches, losses and plots in parts, and estimates of time."""

import tracemalloc
import warnings

import numpy as np
import obvious
import pytest

import designer
from designer.views.plots import traces
from designer_core.duration import duration_words
from objectives.metrics import orbit_limits
from objectives.metrics.orbit_limits import closest_approaches
from objectives.models import losses


def scattered(random, count, eccentricities, axes_km):
    a = random.choice(axes_km, count) + random.uniform(0, 1.5, count)
    angles = random.uniform(0, [180, 360, 360, 360], (count, 4))
    return np.column_stack([a, random.choice(eccentricities, count), angles])


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("seed", range(18))
def test_the_sweep_finds_what_trying_every_pair_finds(monkeypatch, seed):
    random = np.random.default_rng(seed)
    shapes = [([0], [7400]), ([0, 0.1, 0.74], [26562, 42164]), ([0.7, 0.95], [150_000])]
    orbits = scattered(random, 260, *shapes[seed % 3])
    if seed % 2:  # near neighbours, whose arcs sag alike
        orbits[130:] = orbits[:130] + random.normal(0, [0.2, 0, 0.1, 0.1, 0.1, 0.1], (130, 6))
    bounds = np.array([seed % 4 * 10, 260])
    monkeypatch.setattr(orbit_limits, "_MOST_PAIRS", np.inf)
    least, *pair = closest_approaches(orbits, bounds, 1e4)[0]
    monkeypatch.setattr(orbit_limits, "_MOST_PAIRS", 0)
    for far_km in (1.001 * least, 3 * least):
        assert closest_approaches(orbits, bounds, far_km)[0] == pytest.approx([least, *pair], 1e-4)
    assert closest_approaches(orbits, bounds, 0.999 * least)[0, 0] > 0.999 * least


def test_a_crowded_track_gives_the_gap_between_neighbours_at_apogee():
    rows = designer.load_design({"group": [{"type": "heo", "count": 3000}]}).orbits[0].elements()
    orbits = np.array(rows, float)
    gap, one, two = closest_approaches(orbits, np.array([0, 3000]), 10)[0]
    first, second = orbits[int(one)], orbits[int(two)]
    period_s = 2 * np.pi * np.sqrt(first[0] ** 3 / 398_600.4418)
    gaps = [
        np.linalg.norm(obvious.kepler(*first, t) - obvious.kepler(*second, t))
        for t in np.linspace(0, period_s, 2000)
    ]
    assert gap == pytest.approx(min(gaps), rel=0.01)
    assert gap < 10


def test_a_separation_of_zero_skips_the_check(monkeypatch):
    monkeypatch.delattr("objectives.kernels.orbit_limits.fill_closest")
    with warnings.catch_warnings(action="error"):
        twins = {"base": "gps", "group": [{"type": "geo", "slots_deg": [5, 5]}]}
        designer.evaluate(twins, region="0,0", hours=0, min_separation_km=0)


@pytest.mark.parametrize("threads", [1, 2])
def test_losses_in_parts_are_those_of_the_whole(monkeypatch, threads):
    asked = {"fail": 1, "hours": 5, "mask_deg": 20, "region": "arctic", "threads": threads}
    whole = designer.evaluate("gps", **asked).worst_losses
    monkeypatch.setattr(losses, "_BYTES_AT_ONCE", 0)
    monkeypatch.setattr(losses, "_PARTS_AT_ONCE", 3)
    parts = designer.evaluate("gps", **asked).worst_losses
    assert whole["fail1.longest_outage_s"][0] > 0
    assert [v for v, _ in parts.values()] == pytest.approx([v for v, _ in whole.values()], 1e-12)
    assert parts["fail1.pdop.mean"][1] == whole["fail1.pdop.mean"][1]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_the_losses_of_2000_satellites_at_many_sites_fit_in_memory(write):
    """All at once, their outages alone would take 2,001 cases × 20,000 sites × 16 B = 640 MB."""
    places = np.random.default_rng(0).uniform([-60, -180], [60, 180], (20_000, 2))
    sites = write("sites.csv", "lat,lon\n" + "\n".join(f"{a:.4f},{b:.4f}" for a, b in places))
    design = {"group": [{"type": "leo", "count": 2000, "planes": 40, "inclination_deg": 70}]}
    asked = {"region": sites, "hours": 0, "fail": 1, "threads": 1}
    assert peak_bytes(lambda: designer.evaluate(design, **asked)) < 200e6


@pytest.mark.parametrize(
    ("compute", "metric"), [(designer.evaluate, "pdop"), (designer.predict_rtk, "adop")]
)
def test_a_long_series_is_drawn_from_parts_and_keeps_its_peaks(monkeypatch, compute, metric):
    monkeypatch.setattr(traces, "MOST_POINTS", 100)
    monkeypatch.setattr(traces, "_EPOCHS_AT_ONCE", 64)
    result = compute("gps", region="40,10", hours=25, step_s=301)
    series, (line, *_) = result.series[metric], result.plot(metric).axes[0].lines
    hours, values = line.get_data()
    assert len(series) == 300
    assert 50 <= len(values) <= 100
    assert values == pytest.approx(series.to_numpy()[np.round(hours * 3600 / 301).astype(int)])
    assert set(series.to_numpy().reshape(-1, 6).max(axis=1)) <= set(values)
    assert set(series.to_numpy().reshape(-1, 6).min(axis=1)) <= set(values)
    assert traces.traces_of(result, [metric])[metric].mean == pytest.approx(series.mean())


HUGE = {"group": [{"type": "leo", "count": 2000, "planes": 40, "system": "gps"}]}
YEARS = {"hours": 80_000, "step_s": 30}


@pytest.mark.parametrize(
    "job",
    [
        lambda: designer.evaluate(HUGE, **YEARS),
        lambda: designer.evaluate(HUGE, fail=1, **YEARS),
        lambda: designer.compare(HUGE, "gps", **YEARS),
        lambda: designer.predict_rtk(HUGE, **YEARS),
        lambda: designer.optimise(max_satellites=5000, effort="thorough"),
    ],
    ids=["evaluate", "fail", "compare", "rtk", "optimise"],
)
def test_a_job_of_hours_gives_an_estimate_before_it_starts(job):
    """As an error, the warning ends the job. Each is too long for any machine to go without."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*estimated to take")
        with pytest.raises(designer.DesignerWarning, match=r"\d+ (minutes|hours|days)"):
            job()


def test_the_command_gives_its_estimate_on_standard_error(cli, monkeypatch):
    monkeypatch.setattr("objectives.models.duration._LEAST_WORK", 0)
    monkeypatch.setattr("designer_core.duration.LONG_S", 0)
    outcome = cli("evaluate", "gps", "--region", "40,10", "--format", "json")
    assert "estimated to take" in outcome.err
    assert outcome.json["name"]


@pytest.mark.slow
def test_tracking_gives_an_estimate_too(monkeypatch):
    monkeypatch.setattr("designer_core.duration.LONG_S", 0)
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises(designer.DesignerWarning, match="campaign is estimated"),
    ):
        designer.determine_orbits("qzss", hours=24, step_s=900)


@pytest.mark.parametrize(
    ("seconds", "words"), [(130, "2 minutes"), (7000, "120 minutes"), (4e6, "46 days")]
)
def test_an_estimate_is_rounded(seconds, words):
    assert duration_words(seconds) == words
