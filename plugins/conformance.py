"""Try an orbit type across its search range, and say what to change where it is wrong."""

from collections.abc import Callable

import numpy as np

from designer_core.astro.constants import FARTHEST_KM, GROUND_KM, RADIUS_KM
from designer_core.astro.propagator import TwoBody
from designer_core.numerics.arrays import GOLDEN, Floats
from plugins.calls import PluginError, cause_of, density_of, elements_of, orbits_of, positions_of
from plugins.conformance_cases import cases, made
from plugins.density import Density, radii_km
from plugins.orbit_type import InvalidOutput, OrbitType, defines, spread_times_s

Trip = Callable[[OrbitType], OrbitType]
"""Writes a group to a design file, and reads it back."""

_TIMES_S = np.array([0.0, 4321.0, 1e5, 2.5e6])
_POSITIONS, _LEAST_EPOCHS = 10_000, 1597
_AGREEMENT = 0.05


def _timed(orbit: OrbitType, times_s: Floats) -> Floats | None:
    return None if elements_of(orbit) is None else positions_of(orbit, times_s)


def _check_values(orbit: OrbitType) -> None:
    _timed(orbit, _TIMES_S)
    density_of(orbit)


def _check_places(orbit: OrbitType) -> None:
    radii = {
        "positions": _timed(orbit, spread_times_s(200)),
        "density": radii_km(density_of(orbit)),
    }
    for source, values in radii.items():
        if values is None:
            continue
        values = np.linalg.norm(values, axis=-1) if source == "positions" else values
        low, high = np.nanmin(values), np.nanmax(values)
        if high > FARTHEST_KM or high < RADIUS_KM / 30:
            unit = "metres" if high > FARTHEST_KM else "Earth radii or unit vectors"
            raise InvalidOutput(
                f"a point of its {source} is {high:,.6g} from the Earth's centre, which looks like "
                f"{unit}. Give kilometres."
            )
        if low < GROUND_KM:
            raise InvalidOutput(
                f"a point of its {source} is {RADIUS_KM - low:,.0f} km under the ground. Measure "
                "from the Earth's centre, narrow the Search range, or refuse such values in a "
                "validator."
            )


def _all_of(orbit: OrbitType) -> Floats:
    density, positions = density_of(orbit), _timed(orbit, _TIMES_S)
    parts = (
        density.points_km,
        density.weights,
        density.rings,
        () if positions is None else positions,
    )
    return np.concatenate([np.ravel(part) for part in parts])


def _check_repeats(orbit: OrbitType) -> None:
    first = _all_of(orbit)
    if not np.array_equal(first, _all_of(orbit), equal_nan=True):
        raise InvalidOutput(
            "two calls gave different results. Use no random numbers, clock or state."
        )
    if (whole := _timed(orbit, _TIMES_S)) is not None:
        part = positions_of(orbit, _TIMES_S[:0:-2])
        if not np.allclose(part, whole[:0:-2], rtol=1e-6, atol=0.01, equal_nan=True):
            raise InvalidOutput(
                "a position depends on which other times are asked for. Times may come in any "
                "order and at any spacing: count from t = 0."
            )


def _signature(density: Density) -> Floats:
    """How much lies about each of 200 directions, and the same weighted by distance."""
    steps = np.arange(200) + 0.5
    z, turn = 1 - steps / 100, 2 * np.pi * GOLDEN * steps
    directions = np.array([*(np.sqrt(1 - z * z) * [np.cos(turn), np.sin(turn)]), z])
    latitude = np.radians(density.rings[:, :2].mean(axis=1))[:, None]
    longitude = steps[:40] * np.pi / 20
    circles = np.broadcast_arrays(
        np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)
    )
    around = np.stack(circles, axis=-1) * density.rings[:, 2, None, None]
    points = np.concatenate([density.points_km, around.reshape(-1, 3)])
    weights = np.concatenate([density.weights, np.repeat(density.rings[:, 3] / 40, 40)])
    radii = np.linalg.norm(points, axis=1)
    nearness = np.exp(10 * (points / radii[:, None] @ directions - 1), dtype=np.float32)
    return np.asarray(np.array([weights, weights * radii]) @ nearness)


def _check_elements_follow(orbit: OrbitType) -> None:
    """The flyable limits are judged on the elements, so they must be those of the positions."""
    rows, times_s = orbits_of(orbit), np.array([0.0, 900.0])
    if rows is None or len(rows) != orbit.satellites:
        return
    theirs, own = TwoBody(rows).positions_km(times_s), positions_of(orbit, times_s)
    apart = np.linalg.norm(theirs - own, axis=2)
    if (apart > _AGREEMENT * np.linalg.norm(own, axis=2)).any():
        raise InvalidOutput(
            f"elements() and positions_km() put a satellite {apart.max():,.0f} km apart near "
            "t = 0. Make them one orbit, or delete one of the two."
        )


def _check_agreement(orbit: OrbitType) -> None:
    if defines(type(orbit), "elements") and defines(type(orbit), "positions_km"):
        _check_elements_follow(orbit)
    if elements_of(orbit) is None or not defines(type(orbit), "density"):
        return
    stated, misses = _signature(density_of(orbit)), []
    # An orbit that nearly repeats takes years to spread evenly in longitude.
    for days in (30, 30_000):
        times_s = spread_times_s(max(_POSITIONS // orbit.satellites, _LEAST_EPOCHS), days)
        points = positions_of(orbit, times_s).reshape(-1, 3)
        seen = _signature(Density(points, np.full(len(points), 1 / len(times_s))))
        misses.append((np.abs(seen - stated).max(axis=1) / seen.max(axis=1)).max())
        if misses[-1] < _AGREEMENT:
            return
    raise InvalidOutput(
        f"the density is {min(misses):.0%} off where the satellites spend their time. Both must be "
        "in Earth-fixed axes, with weights by time. Or delete density(): it follows from positions."
    )


def _check_trip(orbit: OrbitType, trip: Trip) -> None:
    advice = "Give each field a number, text, true or false, or a list of them."
    try:
        again = trip(orbit)
    except Exception as error:
        raise InvalidOutput(f"it cannot be saved and read back: {error} {advice}") from error
    if changed := [key for key, value in orbit if getattr(again, key) != value]:
        key = changed[0]
        raise InvalidOutput(
            f"{key} comes back from a file as {getattr(again, key)!r}. Do not exclude the field, "
            "or change its value in a validator."
        )


def check_type(kind: type[OrbitType], trip: Trip) -> dict[str, str | None]:
    """What each check is for, and its first failure if it has one."""
    checks: dict[str, Callable[[OrbitType], None]] = {
        "values are finite, and weights are not negative and sum to the count": _check_values,
        "points are above the ground, and in kilometres": _check_places,
        "results repeat": _check_repeats,
        "density and positions agree": _check_agreement,
        "it survives a design file": lambda orbit: _check_trip(orbit, trip),
    }
    valid = "its search range has valid values"
    try:
        tried = list(cases(kind))
    except Exception as error:
        return {valid: f"a Search's {cause_of('options', error)} It gets the fields above its own."}
    orbits, failure = made(kind, tried)
    found = {valid: failure} | dict.fromkeys(checks)
    for orbit in (orbit for orbit in orbits if orbit.satellites):
        for place, (title, check) in enumerate(checks.items()):
            try:
                if not found[title]:
                    check(orbit)
            except (InvalidOutput, PluginError) as error:
                found[title] = f"for {orbit.spelt_out()}, {cause_of('', error)}"
            if place == 0 and found[title]:  # the other checks need sound values
                return {title: why for title, why in found.items() if why}
    return found
