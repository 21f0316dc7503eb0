"""`plugins check` passes what is right, and catches a broken type for each thing it checks."""

import itertools
from typing import Annotated, Any

import numpy as np
import pytest
from pydantic import field_validator

import designer
from designer import Density, Field, Objective, OrbitType, Search

RADIUS = 42164.17


class Parked(OrbitType):
    name = "parked"
    count: Annotated[int, Field(ge=0), Search(0, 4)] = 2
    longitude_deg: Annotated[float, Search(0, 90)] = 10

    def points(self):
        angles = np.radians(self.longitude_deg + 20 * np.arange(self.count))
        return RADIUS * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])

    def weights(self):
        return np.ones(self.count)

    def density(self):
        return Density(self.points(), self.weights())

    def positions_km(self, times_s):
        return np.tile(self.points(), (len(times_s), 1, 1))


def broken(**members):
    return type("Broken", (Parked,), {"__module__": __name__, **members})


CALLS = itertools.count()
CASES = {
    "NaN or infinity": broken(
        weights=lambda s: np.full(s.count, np.nan if s.longitude_deg > 80 else 1)
    ),
    "negative weight": broken(
        weights=lambda s: np.r_[s.count + 1.0, -1.0, np.zeros(9)][: s.count] if s.count > 1 else [1]
    ),
    "must sum to the count": broken(weights=lambda s: np.ones(s.count) / s.count),
    "under the ground": broken(
        points=lambda s: Parked.points(s) * (0.1 if s.longitude_deg > 80 else 1)
    ),
    "looks like metres": broken(points=lambda s: Parked.points(s) * 1000),
    "unit vectors": broken(points=lambda s: Parked.points(s) / RADIUS),
    "two calls gave different": broken(points=lambda s: Parked.points(s) + 1e-6 * next(CALLS)),
    "depends on which other times": broken(
        positions_km=lambda s, t: (
            Parked.positions_km(s, t) + 1e-5 * (t - t[0]).clip(-1e6, 1e6)[:, None, None]
        )
    ),
    "Earth-fixed axes": broken(density=lambda s: Density(s.points() * [1, -1, 1], s.weights())),
    r"Give \[time, satellite, axis\]": broken(
        positions_km=lambda s, t: Parked.positions_km(s, t).T
    ),
    r"raised ZeroDivisionError": broken(weights=lambda s: np.ones(s.count) + 0 / s.longitude_deg),
    "put a satellite .* km apart": broken(
        elements=lambda s: [designer.Elements(26560, 0, 55, 0, 0, 9 * k) for k in range(s.count)]
    ),
    "Return a designer.Density": broken(density=lambda s: (s.points(), s.weights())),
}


@pytest.mark.parametrize("name", designer.plugins().index)
@pytest.mark.slow
def test_every_built_in_type_and_objective_passes(name):
    if name in ("height_clock_correlation", "north_east_ratio"):  # no value without a fix
        with pytest.raises(designer.DesignerError, match="NaN"):
            designer.check_plugin(name)
    else:
        assert "results repeat" in designer.check_plugin(name)


def test_a_sound_type_passes_every_check():
    assert len(designer.check_plugin(Parked)) == 6


@pytest.mark.parametrize("advice", CASES)
def test_a_broken_type_is_caught_with_its_parameters(advice):
    with pytest.raises(designer.DesignerError, match=rf"parked \(count = \d, longitude.*{advice}"):
        designer.check_plugin(CASES[advice])


def test_a_field_that_a_file_changes_is_caught():
    class Drifting(Parked):
        @field_validator("longitude_deg")
        @classmethod
        def _radians(cls, value):
            return value / 2

    with pytest.raises(designer.DesignerError, match="longitude_deg comes back from a file as"):
        designer.check_plugin(Drifting)


def test_a_field_that_a_file_cannot_hold_is_caught():
    class Holding(Parked):
        shape: Any = np.sin

    with pytest.raises(designer.DesignerError, match="cannot be saved and read back"):
        designer.check_plugin(Holding)


def test_a_range_outside_a_fields_validity_is_caught():
    class Refusing(Parked):
        longitude_deg: Annotated[float, Field(le=-1), Search(0, 90)] = -10

    with pytest.raises(designer.DesignerError, match="nearly all are refused: longitude_deg"):
        designer.check_plugin(Refusing)


def test_an_objective_that_does_not_repeat_is_caught():
    class Dice(Objective):
        name, better = "dice", "lower"

        def measure(self):
            return next(CALLS)

    with pytest.raises(designer.DesignerError, match="two calls gave different"):
        designer.check_plugin(Dice)
