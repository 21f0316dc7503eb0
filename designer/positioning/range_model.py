"""Observed less computed code and phase, with every effect that is known in advance."""

from dataclasses import dataclass

import erfa
import numpy as np

from designer.positioning.antennas import Antennas
from designer.positioning.attitude import body_axes, wind_up_cycles, yaw_is_unknown
from designer.positioning.dual_frequency import CombinedRows, DualFrequency
from designer.positioning.products import ProductRows
from designer.positioning.rows import group_medians
from designer.positioning.satellite_states import SatelliteStates
from designer_core.astro.constants import GM_KM3_S2
from designer_core.astro.look_angles import local_axes
from designer_core.astro.sites import Sites
from designer_core.astro.sun_and_moon import earth_fixed_sun_and_moon_m
from designer_core.astro.tides import solid_tide_m
from designer_core.errors import warn
from designer_core.gnss.signals import LIGHT_M_S
from designer_core.gnss.troposphere import niell_factors, zenith_delays_m
from designer_core.numerics.arrays import Array, Floats
from designer_core.wording import listed

_SCHWARZSCHILD_RADIUS_M = 2e9 * GM_KM3_S2 / LIGHT_M_S**2
LOWEST_SINE = 0.03  # The mapping functions end at about 2°.


@dataclass(frozen=True, eq=False)
class ResidualRows(CombinedRows):
    """Observed less computed values, with the receiver's clock and the ambiguity still in them."""

    lines: Floats
    """Earth-fixed unit vectors to the satellites."""
    local: Floats
    """The same as east, north and up."""
    wet_factor: Floats
    """What a metre of zenith delay adds."""
    by_position: Floats
    """The derivatives by the receiver's x, y and z. Higher up, the troposphere adds less."""
    geostationary: Array
    yaw_is_unknown: Array
    lacks_antenna: Array
    """Whether the orbit is of a centre of mass whose offset from the antenna is not known."""


def sites_at(xyz_m: Floats) -> Sites:
    """Earth-fixed positions as sites."""
    longitude, latitude, height_m = erfa.gc2gd(erfa.WGS84, xyz_m)
    return Sites.of(np.degrees(latitude), np.degrees(longitude), 1.0, height_m)


def _relativity_m(states: SatelliteStates, receivers_m: Floats, ranges_m: Floats) -> Floats:
    """The periodic term of the satellite's clock, and the Shapiro delay."""
    periodic_m = 2 * np.einsum("ra,ra->r", states.positions_m, states.velocities_m_s) / LIGHT_M_S
    radii_m = np.linalg.norm(states.positions_m, axis=1) + np.linalg.norm(receivers_m, axis=1)
    ratio = (radii_m + ranges_m) / (radii_m - ranges_m)
    return np.asarray(periodic_m + _SCHWARZSCHILD_RADIUS_M * np.log(ratio))


def tags_after_states_s(observed: DualFrequency) -> Floats:
    """What the receiver's clock showed for each row, after the time 0 of its satellite's state."""
    times_s = observed.file.times_s[observed.rows.epoch]
    return np.asarray(times_s - np.rint(times_s))


def residuals(
    observed: DualFrequency,
    products: ProductRows,
    antennas: Antennas,
    markers_m: Floats,
    is_precise: bool,
) -> ResidualRows:
    """The model for a marker at `markers_m[epoch]`.

    Precise orbits are of the centres of mass, and broadcast orbits are of the antennas.
    """
    file, rows, states = observed.file, observed.rows, products.states
    at, sites = rows.epoch, sites_at(markers_m)
    axes = local_axes(sites)
    bodies_m, sidereal_rad = earth_fixed_sun_and_moon_m(file.start + file.times_s)
    places_m = markers_m + solid_tide_m(markers_m, bodies_m, sidereal_rad)
    places_m = (places_m + np.array(file.header.antenna_enu_m) @ axes)[at]
    tags_s = tags_after_states_s(observed)
    ahead_m = rows.code_m + products.clock_m - states.seen_from(places_m, tags_s)[0]
    clocks_s = group_medians(at, ahead_m, len(markers_m))[at] / LIGHT_M_S
    ranges_m, lines = states.seen_from(places_m, tags_s - clocks_s)
    local = np.einsum("rca,ra->rc", axes[at], lines)
    sines, higher = np.maximum(local[:, 2], LOWEST_SINE), sites.height_m + 1
    factors = np.array(niell_factors(sines, sites.latitude_deg[at], sites.height_m[at], file.start))
    zenith_m = np.array(zenith_delays_m(sites.height_m))
    by_height = (factors * (zenith_delays_m(higher) - zenith_m)[:, at]).sum(axis=0)
    model_m = ranges_m - products.clock_m + _relativity_m(states, places_m, ranges_m)
    model_m += (factors * zenith_m[:, at]).sum(axis=0)

    sun_m, receiver = bodies_m[at, 0], antennas.of_receiver(file.header, file.place)
    body, wind_up_m = body_axes(states, sun_m), np.empty(len(rows))
    unknown, lacks = np.zeros((2, len(rows)), bool)
    for satellite, own in rows.by_satellite():
        name, pair = observed.names[satellite], observed.pairs[satellite]
        wind_up_m[own] = pair.narrow_lane_m * wind_up_cycles(body[own], lines[own], axes[at[own]])
        model_m[own] += receiver.at_receiver_m(pair, local[own]) if receiver else 0.0
        if not is_precise:
            continue
        if sender := antennas.of_satellite(name, file.start + np.median(file.times_s[at[own]])):
            model_m[own] += sender.at_satellite_m(
                pair, np.einsum("rca,ra->rc", body[own], -lines[own])
            )
        lacks[own] = sender is None
        unknown[own] = yaw_is_unknown(name, sender.kind if sender else "", states[own], sun_m[own])
    if names := observed.names_in(lacks):
        warn(
            f"no antenna values for {listed(names, len(names))}, which therefore count for less. "
            "They can move the height by up to 0.1 m. Give an --antex file that has them."
        )
    return ResidualRows(
        rows.satellite, at, rows.code_m - model_m - products.group_delay_m,
        rows.phase_m - model_m - wind_up_m, rows.arc, lines, local, factors[1],
        by_height[:, None] * axes[at, 2] - lines,
        states.geostationary, unknown, lacks,
    )  # fmt: skip
