"""Run the covariance recursion for many sites and starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from designer.analyses.ppp.prediction.recursion_kernel import (
    SEEN,
    TOO_MANY,
    UNFINISHED,
    FilterModel,
    FilterSpace,
    converge,
)
from designer.analyses.ppp.prediction.settings import ConvergenceSettings
from designer_core.astro.propagator import Propagator
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import WIDTH, Floats, aligned, padded
from designer_core.numerics.threads import SERIAL, Threads, slices
from objectives.constellation import clock_numbers
from objectives.kernels.site_blocks import SiteBlocks
from objectives.kernels.transmitters import cone_of
from objectives.transmitter import Transmitter

MOST_IN_VIEW = 512
_FIRST_SLOTS, _FIRST_EPOCHS, _GROWTH = 48, 8, 4
_POSITIONS_AT_ONCE = 2**19
_BLOCKS_A_TASK = 8


@dataclass
class Recursion:
    """The formal errors of PPP with some satellites, at some sites."""

    settings: ConvergenceSettings
    satellites: Propagator
    transmitters: Sequence[Transmitter]
    site_blocks: SiteBlocks
    end_s: float = math.inf
    """The time after which the satellites have no positions."""
    threads: Threads = SERIAL

    def __post_init__(self) -> None:
        own, systems = self.settings, [each.system for each in self.transmitters]
        number = clock_numbers(systems, self.site_blocks.receiver.clocks)
        self._model = FilterModel(
            code_weight=own.code_m**-2,
            phase_weight=own.phase_m**-2,
            zenith_prior_m2=own.zenith_m**2,
            zenith_step_m2=own.zenith_walk_m_sqrt_s**2 * own.step_s,
            threshold_m2=own.threshold_m**2,
            clocks=np.array([number[system] for system in systems], np.int64),
            cones=np.array([cone_of(each) for each in self.transmitters], float),
            clock_count=max(number.values(), default=0) + 1,
        )
        self._slots = _FIRST_SLOTS

    def _space(self) -> FilterSpace:
        size, count = 4 + self._model.clock_count + self._slots, len(self.transmitters)
        shapes = (size, size), (size, size), (size,), (self._slots, SEEN + 1)
        information, factors, column, sights = (
            aligned((*shape, WIDTH), float, zeroed=False) for shape in shapes
        )
        slot_of, holder = (np.empty((rows, WIDTH), np.int64) for rows in (count, self._slots))
        return FilterSpace(
            information, factors, column, sights, slot_of, np.empty(count, np.int64), holder
        )

    def _of_blocks(
        self, positions: Floats, found: Floats, kept: int, blocks: slice
    ) -> tuple[Floats, Floats]:
        own = found[:, blocks].copy()
        errors_m = np.empty((*own.shape[:2], kept, WIDTH))
        converge(
            self.site_blocks.frames_of(blocks)[1],
            positions,
            self._model,
            self._space(),
            own,
            errors_m,
        )
        return own, errors_m

    def _run(
        self, starts_s: Floats, epochs: int, found: Floats, keeps_errors: bool = False
    ) -> Floats:
        """Fill in the lanes of `found[start, block]` that are unfinished, and return any errors."""
        times_s = starts_s[:, None] + self.settings.step_s * np.arange(epochs)
        positions = self.satellites.kernel_positions(times_s.ravel())
        positions = positions.reshape(*times_s.shape, *positions.shape[1:])
        while True:
            work = partial(self._of_blocks, positions, found, epochs * keeps_errors)
            parts = self.threads.map(work, slices(self.site_blocks.blocks, _BLOCKS_A_TASK))
            found[:], errors_m = (np.concatenate(own, axis=1) for own in zip(*parts, strict=True))
            if not (found == TOO_MANY).any():
                return errors_m
            if self._slots == MOST_IN_VIEW:
                raise DesignerError(
                    f"a site sees more than {MOST_IN_VIEW} satellites, which is the limit for "
                    "convergence_s. Use fewer, or a higher mask."
                )
            self._slots = min(2 * self._slots, MOST_IN_VIEW)
            found[:] = UNFINISHED if keeps_errors else found

    def _starts_at_once(self, epochs: int) -> int:
        return max(_POSITIONS_AT_ONCE // (epochs * padded(len(self.transmitters))), 1)

    def times_s(self, starts_s: Floats) -> Floats:
        """The time to converge, as [start, site].

        Low satellites need few epochs, so the positions are found for more only where they must be.
        """
        own, most = self.settings, self.settings.epochs
        found = np.full((len(starts_s), self.site_blocks.blocks, WIDTH), UNFINISHED)
        epochs, done = min(_FIRST_EPOCHS, most), 0
        while done < len(starts_s):
            some = slice(
                done, done + min(self._starts_at_once(epochs), 1 + _GROWTH * done + _FIRST_EPOCHS)
            )
            self._run(starts_s[some], epochs, found[some])
            if epochs == most or (found[some] >= 0).all():
                done = some.stop
            else:
                epochs = min(_GROWTH * epochs, most)
        by_site = self.site_blocks.by_site(found[:, :, None])[:, 0]
        if (cut := (by_site < 0).any(axis=1) & (starts_s + own.limit_s > self.end_s)).any():
            raise DesignerError(
                f"the orbit file ends {self.end_s - starts_s[cut][0]:,.0f} s after a solution "
                "starts, "
                "before that has converged. Give a longer file."
            )
        return np.where(by_site < 0, own.limit_s, by_site * own.step_s)

    def errors_m(self, starts_s: Floats, epochs: int) -> Floats:
        """The horizontal error, as [start, epoch, site]."""
        parts = []
        for some in slices(len(starts_s), self._starts_at_once(epochs)):
            found = np.full((some.stop - some.start, self.site_blocks.blocks, WIDTH), UNFINISHED)
            parts.append(self.site_blocks.by_site(self._run(starts_s[some], epochs, found, True)))
        return np.concatenate(parts)
