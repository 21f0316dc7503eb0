"""Choose the fault modes that ARAIM monitors.

An *event* is the fault of one satellite or of one whole system, and a *mode* is a set of events.
Modes are taken in falling order of their prior probability, and those of equal priors are taken
together. The choice therefore does not depend on the order of the satellites.
"""

from typing import NamedTuple

import numpy as np

from designer_core.numerics.arrays import Floats, Integers
from designer_core.numerics.compilation import helper

MOST_MODES = 30_000
_MOST_EVENTS_IN_A_MODE = 8
_SAME_PRIOR = 1 - 1e-9  # priors that differ by rounding alone are equal


class FaultModes(NamedTuple):
    """The events of one sky, and the modes that have been listed. Mode 0 is the fault-free one."""

    event_priors: Floats
    """In falling order."""
    event_subjects: Integers
    """A satellite's place in the sky, or for a system −1 less its number."""
    members: Integers
    """[mode, place]: the number of its events, and then the subject of each."""
    priors: Floats
    odds: Floats
    """A mode's probability, with no other event, over that of the fault-free mode."""
    chosen: Integers
    """Working space."""


def new_fault_modes(events: int, modes: int) -> FaultModes:
    """Room for so many events and modes."""
    return FaultModes(
        np.empty(events),
        np.empty(events, np.int64),
        np.zeros((modes, 1 + _MOST_EVENTS_IN_A_MODE), np.int64),
        np.empty(modes),
        np.empty(modes),
        np.empty(_MOST_EVENTS_IN_A_MODE + 1, np.int64),
    )


@helper
def add_event(modes: FaultModes, events: int, prior: float, subject: int) -> int:
    """Insert an event among the first `events`, unless it cannot happen, and return their count."""
    if prior == 0.0:
        return events
    place = events
    while place and modes.event_priors[place - 1] < prior:
        modes.event_priors[place] = modes.event_priors[place - 1]
        modes.event_subjects[place] = modes.event_subjects[place - 1]
        place -= 1
    modes.event_priors[place], modes.event_subjects[place] = prior, subject
    return events + 1


@helper
def add_modes(modes: FaultModes, events: int, count: int, level: float) -> tuple[int, float]:
    """List the modes whose prior is `level`, after the first `count`.

    It returns the new count, which is −1 if there is no room, and the next lower prior or else 0.
    """
    chosen, size, lower = modes.chosen, 0, 0.0
    chosen[0] = 0
    while size >= 0:
        prior = odds = 1.0 if chosen[size] < events else 0.0
        for place in range(size + 1 if prior else 0):
            own = modes.event_priors[chosen[place]]
            prior, odds = prior * own, odds * own / (1.0 - own)
        if prior < level * _SAME_PRIOR:  # every later event is at most as likely, so go back
            lower, size = max(lower, prior), size - 1
            chosen[max(size, 0)] += 1
            continue
        if count == len(modes.priors) or size == _MOST_EVENTS_IN_A_MODE:
            return -1, 0.0
        if prior * _SAME_PRIOR <= level:
            modes.members[count, 0], modes.priors[count], modes.odds[count] = size + 1, prior, odds
            for place in range(size + 1):
                modes.members[count, place + 1] = modes.event_subjects[chosen[place]]
            count += 1
        chosen[size + 1], size = chosen[size] + 1, size + 1
    return count, lower
