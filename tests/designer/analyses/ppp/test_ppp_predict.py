"""The predicted convergence, against reference values and a plain Kalman filter."""

import csv

import numpy as np
import obvious
import pytest
from ppp_cases import GPS, sp3_text
from simulated_observations import east_north_up, marker_m

import designer

WUHAN = {"region": "30.5,114.4", "mask_deg": 7}
MEO = {"type": "meo", "count": 24, "planes": 3, "phasing": 1, "system": "high"}


def shell(count, planes, inclination_deg, pattern, **more):
    return {
        "type": "leo", "count": count, "planes": planes, "phasing": 1, "altitude_km": 1000,
        "inclination_deg": inclination_deg, "pattern": pattern, **more,
    }  # fmt: skip


@pytest.mark.parametrize(
    ("groups", "expected_s"),
    [
        ([], 940),
        ([shell(60, 6, 90, "star")], 497.5),
        ([shell(120, 12, 55, "delta")], 191.3),
        ([shell(288, 12, 90, "star")], 113.8),
    ],
)
def test_the_mean_times_are_those_of_an_independent_implementation(groups, expected_s):
    design = {"base": "bds3", "group": groups}
    predicted = designer.predict_ppp(design, **WUHAN).figures
    assert predicted["convergence_s.mean"] == pytest.approx(expected_s, rel=0.02)
    asked = {"show": "convergence_s", "extremes": "sampled"}
    evaluated = designer.evaluate(design, **WUHAN, **asked).figures
    for figure in ("convergence_s.mean", "convergence_s.min", "convergence_s.max"):
        assert evaluated[figure] == pytest.approx(predicted[figure])


def batch_errors_m(groups, site, start_s, epochs, per_system, lowest_deg=(7, 7)):
    """Least squares of all epochs at once, with every unknown written out."""
    place_m, equations, unknowns, passes, errors = marker_m(*site), [], {}, {}, []
    for epoch in range(epochs):
        at, seen = start_s + 30 * epoch, {}
        walk = {("zenith", epoch): 1.0} | ({("zenith", epoch - 1): -1.0} if epoch else {})
        equations.append((walk, 1e-4 * 30**0.5 if epoch else 0.3))
        for g, group in enumerate(groups):
            lines = (1000 * np.array(obvious.positions(group, at)) - place_m) @ east_north_up(
                place_m
            ).T
            for k, line in enumerate(lines / np.linalg.norm(lines, axis=1, keepdims=True)):
                if line[2] >= np.sin(np.radians(lowest_deg[g])):
                    seen[g, k] = passes.get((g, k), epoch)
                    terms = {(axis, epoch): -value for axis, value in zip("enu", line, strict=True)}
                    terms |= {
                        ("clock", g * per_system, epoch): 1,
                        ("zenith", epoch): 1.001 / (0.002001 + line[2] ** 2) ** 0.5,
                    }
                    equations.append((terms, 2.588 * 0.3 / line[2]))
                    equations.append(
                        (terms | {(g, k, seen[g, k], "pass"): 1}, 2.588 * 0.003 / line[2])
                    )
        passes = seen
        for terms, _ in equations:
            for key in terms:
                unknowns.setdefault(key, len(unknowns))
        design = np.zeros((len(equations), len(unknowns)))
        for row, (terms, sigma_m) in zip(design, equations, strict=True):
            row[[unknowns[key] for key in terms]] = np.array([*terms.values()]) / sigma_m
        variances = (np.linalg.pinv(design) ** 2).sum(axis=1)
        errors.append((variances[unknowns["e", epoch]] + variances[unknowns["n", epoch]]) ** 0.5)
    return np.array(errors)


@pytest.mark.parametrize("clocks", ["single", "per-system"])
def test_each_epochs_error_is_that_of_least_squares_on_all_the_epochs(clocks):
    groups = [MEO, shell(120, 12, 55, "delta", system="low")]
    found = designer.predict_ppp({"group": groups}, **WUHAN, hours=0, clocks=clocks).errors
    expected = batch_errors_m(groups, (30.5, 114.4), 0, len(found), clocks != "single")
    assert len(found) > 10  # Low satellites rise and set within so many epochs.
    assert found["median_m"].to_numpy() == pytest.approx(expected, rel=1e-4)


def test_sites_that_share_a_block_have_each_its_own_time(write):
    sites = [(-60, 10), (0, -100), (45, 80), (46, 81), (89, 0)]
    region = write("sites.csv", "lat,lon\n" + "".join(f"{a},{b}\n" for a, b in sites))
    groups = [MEO, shell(288, 12, 90, "star")]
    found = designer.predict_ppp({"group": groups}, region=region, mask_deg=7, hours=0).sites
    expected = [30 * np.argmax(batch_errors_m(groups, site, 0, 9, False) <= 0.1) for site in sites]
    assert found["convergence_s.mean"].tolist() == expected
    assert len(set(expected)) > 2


def test_a_cone_hides_a_satellite_as_the_elevation_that_it_stands_for_does():
    lowest_deg = np.degrees(np.arccos(7378.137 / 6378.137 * np.sin(np.radians(50))))
    groups = [MEO, shell(288, 12, 90, "star")]
    design = {"group": [MEO, groups[1] | {"max_off_nadir_deg": 50}]}
    found = designer.predict_ppp(design, region="0,10", mask_deg=7, hours=0).errors["median_m"]
    expected = batch_errors_m(groups, (0, 10), 0, 8, False, (7, lowest_deg))
    assert found[:8].to_numpy() == pytest.approx(expected, rel=1e-4)


def test_more_satellites_in_view_than_the_first_room_holds():
    groups = [MEO | {"count": 192, "planes": 12}]
    found = designer.predict_ppp({"group": groups}, **WUHAN, hours=0).errors["median_m"]
    assert found[:3].to_numpy() == pytest.approx(
        batch_errors_m(groups, (30.5, 114.4), 0, 3, False), rel=1e-4
    )


def test_a_solution_that_never_converges_counts_as_two_hours(cli, write):
    design = write("geos.toml", '[[group]]\ntype = "geo"\nslots_deg = [80, 110, 140]\n')
    asked = "ppp", "predict", design, "--region", "30,110", "--hours", 2
    metrics = cli(*asked, "--format", "json").json["metrics"]
    assert (metrics["convergence_s"]["min"], metrics["unconverged_share"]) == (7200, 1)
    assert "100% of the solutions do not converge" in cli(*asked).out


def test_the_settings_come_from_the_designs_table_and_then_from_the_flag(cli, write):
    design = write(
        "d.toml", 'base = "bds3"\n[objective.convergence_s]\nthreshold_m = 50\nstep_s = 10\n'
    )
    asked = "ppp", "predict", design, "--region", "30,110", "--hours", 0, "--format", "json"
    assert cli(*asked).json["metrics"]["convergence_s"]["max"] == 0
    data = cli(*asked, "--threshold", 0.5).json
    assert (data["convergence"]["step_s"], data["metrics"]["convergence_s"]["max"] > 0) == (
        10,
        True,
    )
    assert "threshold_m = -1" in cli(*asked, "--threshold", -1).err


def test_the_command_writes_a_map_and_a_sites_starts(cli, tmp_path):
    outcome = cli(
        "ppp", "predict", "bds3", "--region", "20:40,100:120", "--hours", 1, "--plot", "map.svg"
    )
    assert outcome.status == 0
    assert all(
        words in (tmp_path / "map.svg").read_text("utf-8")
        for words in ("Time to converge", "Formal horizontal")
    )
    assert (
        cli(
            "ppp", "predict", "bds3", "--region", "30.5,114.4", "--mask", 7, "--out", "starts.csv"
        ).status
        == 0
    )
    rows = list(csv.DictReader((tmp_path / "starts.csv").read_text("utf-8").splitlines()))
    assert [float(row["time_s"]) for row in rows] == [3600 * hour for hour in range(24)]
    assert np.mean([float(row["convergence_s"]) for row in rows]) == pytest.approx(940, rel=0.02)


def test_the_end_of_an_orbit_file_is_not_taken_for_a_slow_solution(write):
    orbits = write("orbits.sp3", sp3_text(GPS, 0, 4))
    with pytest.warns(designer.DesignerWarning, match="too soon for the last 2 starts"):
        found = designer.predict_ppp(orbits, **WUHAN)
    assert (len(found.series), found.figures["unconverged_share"]) == (3, 0)
    with pytest.raises(designer.DesignerError, match="before that has converged"):
        designer.predict_ppp(
            write("short.sp3", sp3_text(GPS, 0, 0.25)), region="30,110", mask_deg=20
        )


def test_a_density_is_refused():
    with pytest.raises(designer.DesignerError, match=r"density only.*planes"):
        designer.predict_ppp({"group": [{"type": "leo", "count": 100}]})


def test_the_worst_loss_is_the_design_without_that_satellite():
    geos = [80, 110.5, 140]
    asked = WUHAN | {"hours": 0, "extremes": "sampled"}

    def mean_s(slots, figure="convergence_s.mean"):
        design = {"group": [MEO, {"type": "geo", "slots_deg": slots}]}
        return designer.evaluate(design, **asked, show=figure).figures[figure]

    losses = [mean_s([slot for slot in geos if slot != lost]) for lost in geos]
    assert mean_s(geos, "fail1.convergence_s.mean") >= max(losses) > mean_s(geos)


@pytest.mark.slow
def test_a_search_finds_the_inclination_that_converges_soonest():
    group = shell(60, 6, {"min": 0, "max": 90}, "delta", raan_deg=0, phase_deg=0)
    asked = {"region": "80,0", "mask_deg": 7}
    run = designer.optimise(
        {"base": "bds3", "group": [group]},
        objectives=["convergence_s.mean"],
        effort="quick",
        **asked,
    )
    (design,) = run.designs.values()
    assert design.orbits[0].inclination_deg > 75  # Only a nearly polar shell serves 80°N well.
    again = designer.predict_ppp(design).figures["convergence_s.mean"]
    assert run.front["convergence_s.mean"][0] == pytest.approx(again)
