"""Simulated receivers and products for the tests of PPP, and the errors of a solution."""

from datetime import timedelta

import numpy as np
from simulated_observations import (
    EARTH_RATE,
    START,
    Satellite,
    about_z,
    east_north_up,
    marker_m,
    navigation_text,
    observation_text,
    observe,
)

MARKER_M = marker_m(30.5, 114.4, 40)


def walker(letter, first, planes, each, axis_km, inclination_deg, eccentricity=0.0, node_deg=0):
    return [
        Satellite(
            f"{letter}{first + plane * each + slot:02}", axis_km, inclination_deg,
            node_deg + 360 * plane / planes, 360 * (slot + plane / planes) / each, eccentricity,
        )
        for plane in range(planes)
        for slot in range(each)
    ]  # fmt: skip


# At the simulation's start, the Sun is over 8° from every one of these planes.
GPS = walker("G", 1, 6, 5, 26_560, 55, 0.015, 30)
GALILEO = walker("E", 1, 3, 9, 29_600, 56, node_deg=30)
BDS = walker("C", 19, 6, 7, 27_906, 55, 0.002, 90)


def labelled(text, label):
    return f"{text:60}{label}\n"


def observed(satellites=GPS, hours=2.0, markers_m=MARKER_M, seed=0, step_s=60.0, **keywords):
    """The epochs, and each satellite's code and phase."""
    times_s = np.arange(0, 3600 * hours, step_s)
    return times_s, observe(satellites, markers_m, times_s, np.random.default_rng(seed), **keywords)


def rinex(write, times_s, seen, name="site.rnx", **header):
    return write(name, observation_text(name.partition(".")[0], times_s, seen, **header))


def navigation(write, satellites=GPS, hours=3, name="orbits.nav"):
    return write(name, navigation_text(satellites, hours))


def sp3_text(satellites=GPS, first_h=-1, last_h=4, clocks=True):
    times_s = np.arange(3600 * first_h, 3600 * last_h + 1, 900.0)
    places = [about_z(own.inertial_m(times_s), -EARTH_RATE * times_s) / 1000 for own in satellites]
    moments = [START + timedelta(seconds=time_s) for time_s in times_s]
    lines = [f"#dP{moments[0]:%Y %m %d %H %M}  0.00000000 {len(times_s):7} ORBIT IGS20 FIT  OWN"]
    for k, moment in enumerate(moments):
        lines.append(f"*  {moment:%Y %m %d %H %M}  0.00000000")
        for own, path in zip(satellites, places, strict=True):
            clock_us = 1e6 * own.clock_s(times_s[k]) if clocks else 999_999.999999
            lines.append(f"P{own.name}" + "".join(f"{v:14.6f}" for v in (*path[k], clock_us)))
    return "\n".join([*lines, "EOF", ""])


def clock_text(satellites=GPS, first_h=0, last_h=3, version="3.00"):
    width = 10 if version == "3.04" else 5
    text = labelled(f"{version:>9}{'':11}C{'':19}M", "RINEX VERSION / TYPE")
    text += labelled("   GPS", "TIME SYSTEM ID") + labelled("", "END OF HEADER")
    for time_s in range(round(3600 * first_h), round(3600 * last_h) + 1, 300):
        at = f"{START + timedelta(seconds=time_s):%Y %m %d %H %M}  0.000000"
        text += f"AR {'BRUX':{width}}{at}  1    0.100000000000E-06\n"
        text += "".join(
            f"AS {own.name:{width}}{at}  1   {own.clock_s(time_s):19.12E}\n" for own in satellites
        )
    return text


def antenna_text(
    kind, serial, offsets_mm, variations_mm=lambda angle, azimuth: 0.0, step_deg=0, dates=""
):
    """One antenna. `offsets_mm` is by frequency, and the variations are the same on each."""
    angles = np.arange(0, 18, 1.0) if serial else np.arange(0, 91, 5.0)
    text = labelled("", "START OF ANTENNA") + labelled(f"{kind:20}{serial:20}", "TYPE / SERIAL NO")
    text += labelled(f"{step_deg:8.1f}", "DAZI") + dates
    text += labelled(f"  {0:6.1f}{angles[-1]:6.1f}{angles[1]:6.1f}", "ZEN1 / ZEN2 / DZEN")
    for frequency, offset in offsets_mm.items():
        text += labelled(f"   {frequency}", "START OF FREQUENCY")
        text += labelled("".join(f"{value:10.2f}" for value in offset), "NORTH / EAST / UP")
        rows = {
            "   NOAZI": 90,
            **{f"{a:8.1f}": a for a in range(0, 361 * bool(step_deg), step_deg or 1)},
        }
        for label, azimuth in rows.items():
            text += label + "".join(f"{variations_mm(a, azimuth):8.2f}" for a in angles) + "\n"
        text += labelled(f"   {frequency}", "END OF FREQUENCY")
    return text + labelled("", "END OF ANTENNA")


def antex_text(*antennas, satellites=(), offset_mm=(0, 0, 0)):
    """With an entry for each of `satellites`, and one for the receiver antenna PLAIN."""
    text = labelled("     1.4            M", "ANTEX VERSION / SYST") + labelled(
        "A", "PCV TYPE / REFANT"
    )
    own = [antenna_text("BLOCK IIR-M", s.name, {s.name[0] + "01": offset_mm}) for s in satellites]
    plain = antenna_text("PLAIN           NONE", "", {"G01": (0, 0, 0)})
    return text + labelled("", "END OF HEADER") + "".join([*antennas, *own, plain])


def precise(write, satellites=GPS, **keywords):
    """The keywords for precise orbits and antennas of no offset."""
    return {
        "orbits": write("orbits.sp3", sp3_text(satellites, **keywords)),
        "antex": write("antennas.atx", antex_text(satellites=satellites)),
    }


def errors_m(solution, truth_m=MARKER_M):
    """Each epoch's error east, north and up."""
    offsets_m = solution.series[["x_m", "y_m", "z_m"]].to_numpy() - truth_m
    return offsets_m @ east_north_up(np.reshape(truth_m, (-1, 3))[0]).T


def rms(values, axis=0):
    return np.sqrt(np.mean(np.square(values), axis=axis))
