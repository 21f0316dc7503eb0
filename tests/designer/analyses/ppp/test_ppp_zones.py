"""Zone corrections from simulated observations, and the user who applies them."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from ppp_cases import GPS, MARKER_M, errors_m, navigation, observed, precise, rinex, rms
from simulated_observations import (
    EARTH_RATE,
    LIGHT,
    SIGNALS,
    about_z,
    east_north_up,
    marker_m,
    navigation_text,
    unit,
)
from zone_positions import BDS2, Experiment

import designer

pytestmark = pytest.mark.filterwarnings("ignore:.*(names no antenna|want of a correction)")
CENTRE_M, EXACT = marker_m(33.0, 117.0, 20), {"phase_m": 0, "code_m": 0}
POSITION = ",".join(map(str, CENTRE_M))


def radially(satellite, times_s, positions_m):
    """Orbits that are wrong by metres, and differently so as time goes on."""
    number = int(satellite.name[1:])
    return positions_m + 2 * np.sin(number + times_s / (1500 + 90 * number))[:, None] * unit(
        positions_m
    )


def corrections(write, satellites=GPS, orbits=None, name="zone.csv", data=None, **keywords):
    data = data or observed(satellites, markers_m=CENTRE_M, seed=1, displaced=radially, **EXACT)
    file = rinex(write, *data, name="Centre.rnx")
    zone = designer.generate_zone(
        file, position=CENTRE_M, orbits=orbits or navigation(write, satellites), **keywords
    )
    return zone.save(file.with_name(name), overwrite=True)


def user(write, **keywords):
    return rinex(write, *observed(displaced=radially, **EXACT, **keywords))


def test_a_correction_is_the_orbit_error_along_the_line_of_sight(write):
    def farther(satellite, times_s, positions_m):
        """One satellite draws away from the station by a metre an hour."""
        if satellite.name != "C03":
            return positions_m
        line = unit(positions_m - about_z(CENTRE_M, EARTH_RATE * times_s))
        return positions_m + line * times_s[:, None] / 3600

    file = rinex(
        write, *observed(BDS2, markers_m=CENTRE_M, displaced=farther, wet_m=0.085, **EXACT)
    )
    table = designer.generate_zone(
        file, position=CENTRE_M, orbits=navigation(write, BDS2)
    ).corrections
    wide = table.pivot_table(index="time_s", columns="satellite", values="correction_m")
    difference_m = wide["C03"] - wide["C01"]
    assert difference_m.to_numpy() == pytest.approx(wide.index / 3600, abs=0.01)
    assert {"C06", "C08"} < set(wide)  # It is for every satellite, and not for the GEOs alone.


def test_corrections_take_the_error_from_metres_to_centimetres(write):
    asked = {"observations": user(write), "orbits": navigation(write)}
    assert rms(errors_m(designer.solve_ppp(**asked))[60:]).max() > 1
    solution = designer.solve_ppp(**asked, zone=corrections(write))
    assert rms(errors_m(solution)[60:]).max() < 0.05
    distance_km = np.linalg.norm(CENTRE_M - MARKER_M) / 1000
    assert solution.to_dict()["zone_distance_km"] == pytest.approx(distance_km, abs=0.2)


def test_the_user_takes_the_ephemeris_that_the_station_took(write):
    """The station has records for even hours, and the user's odd ones are wrong by 300 m."""
    good = navigation_text(GPS, 3).splitlines(keepends=True)
    wrong = navigation_text(
        [replace(s, anomaly_deg=s.anomaly_deg + 6e-4) for s in GPS], 3
    ).splitlines(keepends=True)
    is_odd = [k >= 2 and (k - 2) // 8 % 2 for k in range(len(good))]
    stations = write(
        "station.nav", "".join(line for line, odd in zip(good, is_odd, strict=True) if not odd)
    )
    users = write(
        "user.nav", "".join(b if odd else a for a, b, odd in zip(good, wrong, is_odd, strict=True))
    )
    zone = corrections(write, orbits=stations)
    assert rms(errors_m(designer.solve_ppp(user(write), orbits=users, zone=zone))[60:]).max() < 0.05
    only_odd = write(
        "odd.nav", "".join(good[:2] + [line for line, odd in zip(good, is_odd, strict=True) if odd])
    )
    with pytest.raises(designer.DesignerError, match="lack every ephemeris"):
        designer.solve_ppp(user(write), orbits=only_odd, zone=zone)


def test_corrections_are_interpolated_to_the_users_epochs(write):
    zone, file = corrections(write), user(write, step_s=45.0)
    with pytest.warns(designer.DesignerWarning, match="corrections leave out 3 epochs"):
        solution = designer.solve_ppp(file, orbits=navigation(write), zone=zone)
    assert rms(errors_m(solution)[80:]).max() < 0.05


@pytest.mark.parametrize("step_s", [None, 120])
def test_a_slip_at_the_station_is_flagged_even_at_an_epoch_that_is_left_out(write, step_s):
    times_s, seen = observed(markers_m=CENTRE_M, **EXACT)
    name = next(name for name, own in seen.items() if np.isfinite(own).all())
    seen[name][61:, 1::2] += 0.8 * np.array([*SIGNALS["G"].values()]) / LIGHT
    rows = csv.DictReader(
        corrections(write, data=(times_s, seen), step_s=step_s).read_text().splitlines()
    )
    flagged = [(row["satellite"], float(row["time_s"])) for row in rows if row["slip"] == "1"]
    assert flagged == [(name, 3720 if step_s else 3660)]


def test_a_geo_counts_for_half(write):
    """The first epoch's error is that of weighted least squares on the code alone."""
    times_s, seen = observed(BDS2, 0.01, **EXACT)
    file, orbits = rinex(write, times_s, seen), navigation(write, BDS2)
    zone = designer.generate_zone(file, position=MARKER_M, orbits=orbits).save(
        file.with_name("zone.csv")
    )
    found = designer.solve_ppp(file, orbits=orbits, zone=zone).sigma_enu_m
    lines = {s.name: east_north_up(MARKER_M) @ unit(s.inertial_m(0.0) - MARKER_M) for s in BDS2}
    names, lines = zip(
        *((name, line) for name, line in lines.items() if line[2] > np.sin(np.radians(10))),
        strict=True,
    )
    design, sines = np.c_[lines, np.ones(len(lines))], np.array(lines)[:, 2]
    noise = 2 * (0.3 * 2.898 / sines) ** 2 * np.where(np.array(names) <= "C05", 2, 1)
    both = np.diag(noise + 0.7**2) + 2 * 0.3**2 * np.outer(1 / sines, 1 / sines)
    expected = np.sqrt(np.diag(np.linalg.inv(design.T @ np.linalg.solve(both, design))))
    assert found == pytest.approx(expected[:3], rel=0.01)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::designer.DesignerWarning")
def test_from_end_to_end_the_estimated_fluctuations_more_than_halve_a_users_error(tmp_path):
    before_m, after_m = Experiment(tmp_path, 0.0, 0.001, 0).errors_m("Wuhan", 1072, 20)
    assert np.linalg.norm(after_m) < np.linalg.norm(before_m) / 2
    assert (np.hypot(*after_m[:2]) < 0.19, after_m[2] < 0.34) == (True, True)  # the paper's


def test_the_commands_make_and_use_a_file_of_two_zones(cli, write, tmp_path):
    first = corrections(write).read_text()
    asked = "zones", "generate", "Centre.rnx", "--position", POSITION, "--orbits", "orbits.nav"
    data = cli(
        *asked, "--name", "=East", "--out", "east.csv", "--plot", "z.svg", "--format", "json"
    ).json
    second = (tmp_path / "east.csv").read_text()
    assert sum(row["corrections"] for row in data["satellites"]) == second.count("\n") - 1
    assert ",'=East," in second
    assert "Correction (m)" in (tmp_path / "z.svg").read_text("utf-8")
    write("both.csv", first + second), user(write)
    asked = "ppp", "solve", "site.rnx", "--orbits", "orbits.nav", "--zone", "both.csv"
    assert "Choose one with --zone-name" in cli(*asked).err
    assert cli(*asked, "--zone-name", "centre", "--format", "json").json["xyz_m"] == pytest.approx(
        MARKER_M, abs=0.1
    )
    assert "unknown zone 'north'" in cli(*asked, "--zone-name", "north").err


def test_mistakes_with_zones_are_named(write):
    zone, asked = corrections(write), {"observations": user(write), "orbits": navigation(write)}
    text = zone.read_text()
    undated = "".join(
        ",".join([*line.split(",")[:1], *line.split(",")[2:]]) for line in text.splitlines(True)
    )
    for words, keywords in {
        "corrections do not cover": {
            "zone": write("late.csv", text.replace("2018-03-2", "2019-03-2"))
        },
        "Give a column time_utc": {"zone": write("undated.csv", undated)},
        "corrects broadcast orbits": {"zone": zone, **precise(write)},
        "Add --zone": {"fluctuations": zone},
        "zones correct --out": {"zone": zone, "fluctuations": zone},
    }.items():
        with pytest.raises(designer.DesignerError, match=words):
            designer.solve_ppp(**asked | keywords)
    with pytest.raises(designer.DesignerError, match=r"under the horizon\. Give --position"):
        designer.generate_zone(**asked, position="-30.5,114.4,40")
    with pytest.warns(designer.DesignerWarning, match="Check that the station is at"):
        designer.generate_zone(**asked, position="30.51,114.4,40")
