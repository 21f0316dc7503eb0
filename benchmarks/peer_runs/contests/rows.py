"""What a contest gives, and the check that comes before any time."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from objectives.receiver import Receiver

RECEIVER = Receiver()
MASK_DEG = RECEIVER.mask.lowest_deg
MASK_SINE = math.sin(math.radians(MASK_DEG))


@dataclass(frozen=True)
class Row:
    """Our rate and a peer's on one piece of work, in one unit."""

    work: str
    peer: str
    ours: float
    theirs: float
    target: float | None = None
    """The least that our rate should be, over theirs."""


@dataclass(frozen=True)
class Contest:
    """Some rows, and a note on each check and on each peer that has no row."""

    title: str
    rows: list[Row]
    notes: list[str]


class DisagreementError(Exception):
    """Two answers differ, so their times mean nothing."""


def agreement(what: str, theirs: ArrayLike, ours: ArrayLike, tolerance: float) -> str:
    """Say how close two answers are, relative to ours, or refuse them. NaN agrees with nothing."""
    worst = np.abs(np.divide(theirs, ours) - 1).max()
    if not worst <= tolerance:
        raise DisagreementError(f"{what} differs by {worst:.1e}, and {tolerance:.0e} is allowed.")
    return f"{what} agrees within {worst:.1e} ({tolerance:.0e} allowed)."
