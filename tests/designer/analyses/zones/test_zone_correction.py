import numpy as np
import pytest
from zone_cases import DESIGN, NAMES, ZONES, as_csv, corrections, geometry_of, geos, truth_m

import designer

pytestmark = pytest.mark.filterwarnings("error::designer.DesignerWarning")


@pytest.fixture
def correct(write):
    def run(values, flagged=(), design=DESIGN, zones=ZONES, **options):
        file = write("corrections.csv", as_csv(values, flagged))
        return designer.correct_zones(design, file, zones=zones, **options)

    return run


def worst_error_m(result):
    return max(
        np.abs(
            np.subtract(
                *(truth_m(t / 600, int(row.satellite[-1]) - 1) for t in (row.time_s, row.since_s))
            )
            - (row.along_m, row.cross_m)
        ).max()
        for row in result.fluctuations.dropna().itertuples()
    )


def without(values, unwanted):
    return {key: value for key, value in values.items() if not unwanted(*key)}


def slipped(values, jumps_m):
    return {
        (t, z, s): value
        + sum(m for (at, *link), m in jumps_m.items() if at <= t and link == [z, s])
        for (t, z, s), value in values.items()
    }


def test_20_m_fluctuations_come_back_within_a_centimetre(correct):
    result = correct(corrections())
    assert result.fluctuations.along_m.abs().max() > 19.9
    assert (result.fluctuations.since_s == 0).all()
    assert worst_error_m(result) < 0.01


def test_simulated_ones_do_too_by_way_of_the_commands(cli):
    cli(
        "zones",
        "simulate",
        DESIGN,
        "--zones",
        ZONES,
        "--noise",
        0,
        "--step",
        3600,
        "--out",
        "c.csv",
    )
    data = cli("zones", "correct", DESIGN, "c.csv", "--zones", ZONES, "--format", "json").json
    for axis in ("along", "cross"):
        found, true = (
            np.array([row[key] for row in data["fluctuations"]])
            for key in (f"{axis}_m", f"true_{axis}_m")
        )
        assert np.abs(true).max() == pytest.approx(20)
        assert np.abs(found - true).max() < 0.01


@pytest.mark.parametrize(
    ("unwanted", "known"),
    [
        (lambda t, z, s: z == 0 and t in (0, 4, 5), 60),
        (lambda t, z, s: s == 0 and t in (4, 5), 58),
        (lambda t, z, s: t in (3, 4, 8), 45),
        (lambda t, z, s: z == t % 8 or (z == 3 and s == t % 5), 60),
        (lambda t, z, s: t == 6 and z > 1, 55),
        (lambda t, z, s: s == 2 and t < 5, 55),
    ],
    ids=["first zone", "first GEO", "epochs", "a zone each epoch", "thin epoch", "late GEO"],
)
def test_gaps_are_bridged(correct, unwanted, known):
    result = correct(without(corrections(), unwanted), drift_m=0)
    assert len(result.fluctuations.dropna()) == known
    assert worst_error_m(result) < 0.01


@pytest.mark.parametrize("flag", [True, False])
def test_slips_do_no_damage_in_the_first_link_together_or_in_a_gap(correct, flag):
    jumps_m = {(2, 0, 0): 0.108, (5, 3, 1): -0.5, (5, 6, 4): 1e4, (9, 2, 2): 0.217}
    values = without(slipped(corrections(), jumps_m), lambda t, z, s: z == 2 and t in (7, 8))
    result = correct(values, jumps_m if flag else ())
    assert result.to_dict()["flagged_slips" if flag else "found_slips"] == 4
    assert worst_error_m(result) < 0.01


def test_a_zone_that_loses_lock_on_every_geo_does_no_damage(correct):
    jumps_m = {(4, 1, s): 0.108 * k for s, k in enumerate([3, -20, 7, 150, -1])}
    assert worst_error_m(correct(slipped(corrections(), jumps_m))) < 0.01


@pytest.mark.parametrize("flag", [True, False])
def test_a_geo_that_slips_in_every_zone_is_counted_afresh(correct, flag):
    jumps_m = {(6, z, 1): 0.108 * k for z, k in enumerate([3, -20, 7, 150, -1, 44, -73, 12])}
    with pytest.warns(designer.DesignerWarning, match=r"GEO-02 \(80.3°E\): tied to no earlier"):
        result = correct(slipped(corrections(), jumps_m), jumps_m if flag else ())
    assert result.fluctuations.since_s.tolist()[-5:] == [0, 3600, 0, 0, 0]
    assert worst_error_m(result) < 0.01


def test_a_geo_that_two_zones_see_is_named_and_the_rest_are_solved(correct):
    with pytest.warns(designer.DesignerWarning, match=r"GEO-05 \(160°E\): not determined"):
        result = correct(without(corrections(), lambda t, z, s: s == 4 and z > 1))
    assert result.satellites.determined.tolist() == [True] * 4 + [False]
    assert result.to_dict()["conditioning"]["rank"] == 8
    assert worst_error_m(result) < 0.01


def test_corrections_under_the_mask_are_named_and_left_out(correct):
    with pytest.warns(designer.DesignerWarning, match="GEO-01 .* from Harbin"):
        result = correct(corrections(), mask_deg=7)
    assert result.to_dict()["corrections"] == 12 * 39


@pytest.mark.parametrize(
    ("unwanted", "words"),
    [
        (lambda t, z, s: z > 2, "too few zones: 3 .* Use 4 zones"),
        (lambda t, z, s: z > 3 or s > 1, "too few zones: 4 .* Use 5 zones"),
        (lambda t, z, s: s > 0, "needs two GEOs"),
        (lambda t, z, s: t > 0, "one epoch"),
        (lambda t, z, s: z != t % 8, "no GEO is determined"),
    ],
)
def test_too_little_is_refused(correct, unwanted, words):
    with pytest.raises(designer.DesignerError, match=words):
        correct(without(corrections(), unwanted))


def test_a_rank_deficient_geometry_is_refused(correct, write):
    equator = write(
        "z.csv", "zone,lat,lon\n" + "".join(f"{n},0,{95 + 3 * k}\n" for k, n in enumerate(NAMES))
    )
    for case in ({"zones": equator}, {"design": geos(*[110] * 5)}):
        with pytest.raises(designer.DesignerError, match="rank-deficient"):
            correct(corrections(), **case)


def test_a_network_without_redundancy_assumes_its_levels_and_says_so(correct):
    with pytest.warns(designer.DesignerWarning) as caught:
        data = correct(without(corrections(), lambda t, z, s: z > 3 or s > 2)).to_dict()
    assert (data["noise_m"], data["drift_m"]) == (0.002, 0.005)
    assert data["noise_source"] == data["drift_source"] == "assumed"
    assert any("unflagged slip" in str(each.message) for each in caught)


def test_singular_values_are_those_of_the_whitened_double_differences(correct):
    table = correct(corrections(), noise_m=0.002, drift_m=0).to_dict()["conditioning"]
    differences = np.kron(np.diff(np.eye(8), axis=0), np.diff(np.eye(5), axis=0))
    matrix = differences @ geometry_of(np.zeros(1))[0].orbit_columns()
    whitened = np.linalg.solve(np.linalg.cholesky(differences @ differences.T), matrix)
    singular = np.linalg.svd(whitened, compute_uv=False)
    assert table["singular_values"] == pytest.approx(singular, rel=1e-5)
    assert table["condition_number"] == pytest.approx(singular[0] / singular[-1], rel=1e-5)
    rows = table["combinations"]
    assert [row["sigma_m"] for row in rows] == pytest.approx(0.002 * 2**0.5 / singular, rel=1e-5)
    assert [row["well_determined"] for row in rows] == [True] * 9 + [False]
    assert rows[-1]["words"] == "cross-track, common to all"


@pytest.mark.parametrize(("drift_m", "harm"), [(0, False), (0.01, True)])
def test_only_a_drifting_troposphere_is_said_to_do_harm(cli, drift_m, harm):
    cli(
        "zones",
        "simulate",
        DESIGN,
        "--zones",
        ZONES,
        "--drift",
        drift_m,
        "--step",
        1800,
        "--out",
        "c.csv",
    )
    done = cli("zones", "correct", DESIGN, "c.csv", "--zones", ZONES, "--format", "json")
    assert done.json["can_do_harm"] == ("can do harm" in done.err) == harm
    for row in done.json["satellites"]:
        assert (row["true_after_m"] > row["true_before_m"]) == harm
        assert (row["after_m"] > row["true_before_m"]) == harm


def test_a_given_drift_that_the_residuals_belie_is_warned_of(cli):
    cli(
        "zones",
        "simulate",
        DESIGN,
        "--zones",
        ZONES,
        "--hours",
        6,
        "--drift",
        0.01,
        "--out",
        "c.csv",
    )
    done = cli("zones", "correct", DESIGN, "c.csv", "--zones", ZONES, "--drift", 0)
    assert "(given)" in done.out
    assert "the residuals show a drift" in done.err


def test_a_file_of_real_geos_carries_its_own_start(public_data, tmp_path):
    design = public_data / "sp3" / "WUM0MGXFIN_20250010000_01D_05M_ORB.SP3"
    options = {"zones": ZONES, "zenith_m": 0, "mask_deg": 0}
    made = designer.simulate_zones(design, hours=3, start="2025-01-01T06:00", **options)
    made.save(tmp_path / "c.csv")
    result = designer.correct_zones(design, tmp_path / "c.csv", **options)
    assert result.to_dict()["start"] == "2025-01-01T06:00:00Z"
    assert result.satellites.true_after_m.max() < 0.08
