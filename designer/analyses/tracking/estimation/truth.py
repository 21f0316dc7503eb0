"""The true orbits of a simulation, which the estimator's forces cannot follow exactly."""

from collections.abc import Mapping

import numpy as np
from numpy.random import Generator

from designer.dynamics.fitting import fit_orbit
from designer.dynamics.orbits import ForceModel, IntegratedOrbits
from designer.dynamics.radiation_pressure import STATES
from designer.dynamics.vectors import KNOT_S
from designer_core.numerics.arrays import Floats
from designer_core.numerics.noise import gauss_markov

# These are D0, Y0, B0, Bc and Bs, of the size that navigation satellites have.
_ECOM_M_S2 = np.array([-1e-7, 5e-10, 1e-9, 1e-9, -1e-9])
# The estimator lacks radiation pressure that turns twice a revolution, and a force that wanders.
# The first is sized by the residuals of a day's fit to real orbits, and the second by the error of
# a day's prediction.
TWICE_A_REVOLUTION_M_S2 = np.array([1e-8, 3e-10, 1e-8])
WANDERING_M_S2, WANDERING_S = 2e-11, 3 * 3600.0


def nominal_parameters(states: Floats, terms: int = len(_ECOM_M_S2)) -> Floats:
    """The parameters of simulated satellites that have these states."""
    ecom = np.pad(_ECOM_M_S2, (0, terms - len(_ECOM_M_S2)))
    return np.hstack([states, np.tile(ecom, (len(states), 1))])


def true_orbits(
    forces: ForceModel,
    parameters: Floats,
    times_s: Floats,
    random: Generator,
    real_m: Mapping[int, Floats],
) -> IntegratedOrbits:
    """Orbits under the model's forces and random further ones, or real orbits.

    A real orbit keeps the simulated velocities, which serve only for axes and first guesses.
    """
    shape = forces.knots, len(parameters), 3
    wandering = WANDERING_M_S2 * gauss_markov(random, shape, KNOT_S / WANDERING_S)
    twice = np.broadcast_to(TWICE_A_REVOLUTION_M_S2 * random.standard_normal(shape[1:]), shape)
    truth = forces.orbits(parameters, times_s, np.dstack([wandering, twice]))
    for k, positions_m in real_m.items():
        truth.states[:, k, :3] = positions_m
    return truth


def nearest_parameters(forces: ForceModel, truth: IntegratedOrbits) -> Floats:
    """The parameters with which the model comes closest to each true orbit."""
    guesses = nominal_parameters(truth.states[0], truth.parameters - STATES)
    return np.array(
        [
            fit_orbit(forces, truth.times_s, truth.states[:, k, :3], guess).parameters
            for k, guess in enumerate(guesses)
        ]
    )
