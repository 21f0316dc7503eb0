"""The satellites of an orbit file, whatever its format."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol, Self

import numpy as np

from designer.ephemerides.selection import matching, terms_of
from designer_core.astro.constants import FARTHEST_KM, GROUND_KM
from designer_core.astro.time_scales import DAY_S, SAME_S, format_time
from designer_core.errors import DesignerError
from designer_core.gnss.systems import LETTERS
from designer_core.numerics.arrays import Floats, Integers
from designer_core.wording import counted, listed


class Motion(Protocol):
    """Where a file's satellites are. It is immutable, so threads and subsets can share it.

    A motion that can have gaps also has `breaks`: every instant at which one could start or end.
    """

    def positions_km(self, start: float, times_s: Floats, columns: Integers) -> Floats:
        """A new Earth-fixed [time, column, axis], with NaN for an absent satellite."""


class Satellite(NamedTuple):
    """What a file says of one satellite, apart from where it is."""

    name: str
    system: str = ""
    aliases: tuple[str, ...] = ()
    """What else a pattern may call it: its catalogue number, its PRN."""
    unhealthy: bool = False
    """Whether it is flagged unhealthy throughout the file."""
    sometimes_unhealthy: bool = False
    epoch: float | None = None
    """The epoch of its elements, which count as stale after `fresh_days`."""
    fresh_days: float = 30.0
    catalogue_number: int | None = None


def is_placeholder(catalogue_number: int | None) -> bool:
    """Whether a number is missing, or is one that the catalogue gives to no lasting object."""
    return not catalogue_number or 70_000 <= catalogue_number <= 99_999


@dataclass(frozen=True, eq=False, repr=False)
class EphemerisSet:
    """Some or all of the satellites in one file. Instants are in GPS seconds."""

    format: str
    satellites: tuple[Satellite, ...]
    motion: Motion
    epoch: float | None
    """The default start. None if the file has no epochs, and its elements hold at any start."""
    span: tuple[float, float] | None = None
    """The first and last instant covered. None if the orbits can be propagated at will."""
    notes: tuple[str, ...] = ()
    gaps: tuple[tuple[float, float], ...] = ()
    """Stretches inside the span in which no satellite has a position."""
    motion_with_unhealthy: Motion | None = None
    """The motion including flagged periods, if `motion` leaves those out."""
    flown: bool = True
    """Whether these are real satellites. The orbit limits apply only to a user's own table."""
    columns: tuple[int, ...] | None = None
    """Each satellite's place in `motion`, unless they are all there in order."""

    def __len__(self) -> int:
        return len(self.satellites)

    def __repr__(self) -> str:
        return f"<EphemerisSet: {counted(len(self), 'satellite')} from {self.format}>"

    @cached_property
    def names(self) -> tuple[str, ...]:
        """A different name for each satellite."""
        return tuple(satellite.name for satellite in self.satellites)

    @cached_property
    def systems(self) -> tuple[str, ...]:
        """Each satellite's system by its preset's name, or "" if the file does not tell."""
        return tuple(satellite.system for satellite in self.satellites)

    @cached_property
    def unhealthy(self) -> frozenset[str]:
        """The names of the satellites that are flagged unhealthy throughout."""
        return frozenset(satellite.name for satellite in self.satellites if satellite.unhealthy)

    @cached_property
    def presence_changes(self) -> Floats:
        """The instants at which a satellite appears or disappears, other than by decaying."""
        instants = np.unique(getattr(self.motion, "breaks", np.empty(0)))
        if len(instants) < 2:
            return instants
        between_s = (instants[1:] + instants[:-1]) / 2 - instants[0]
        parts = np.array_split(between_s, 1 + len(between_s) * len(self) // 100_000)
        absent = np.concatenate(
            [np.isnan(self.positions_km(instants[0], p)[..., 0]) for p in parts]
        )
        changed = np.concatenate([[True], (absent[1:] != absent[:-1]).any(axis=1), [True]])
        return np.asarray(instants[changed])

    def select(self, indices: Iterable[int]) -> Self:
        """Some of the satellites, in the order given."""
        places = list(indices)
        columns = self.columns or range(len(self))
        return replace(
            self,
            satellites=tuple(self.satellites[k] for k in places),
            columns=tuple(columns[k] for k in places),
        )

    def _picked(self, pattern: str | None) -> dict[str, set[int]]:
        labels = [(satellite.name, *satellite.aliases) for satellite in self.satellites]
        picked = {term: matching(term, labels, self.systems) for term in terms_of(pattern or "")}
        return picked or {"": set(range(len(self)))}

    def matches(self, pattern: str | None) -> bool:
        """Whether the pattern picks any satellite, healthy or not."""
        return any(self._picked(pattern).values())

    def contents(self) -> str:
        """The file's systems and satellites, worded for an error message."""
        systems = [
            f"{count:,} {system}" + (f" ({LETTERS[system]})" if system in LETTERS else "")
            for system, count in Counter(self.systems).items()
            if system
        ]
        of_systems = f", with {listed(systems)}" if systems else ""
        return f"{counted(len(self), 'satellite')}{of_systems}: {listed(self.names, 6)}"

    def chosen(self, pattern: str | None, include_unhealthy: bool = False) -> Self:
        """The satellites that match a pattern, or all. Unhealthy ones are left out by default."""
        picked = self._picked(pattern)
        subset = self.select(sorted(set().union(*picked.values())))
        if not subset.satellites:
            raise DesignerError(
                f"no satellite matches {pattern!r}. The file has {self.contents()}."
            )
        notes = [f"no satellite matches {term!r}." for term, found in picked.items() if not found]
        if include_unhealthy:
            subset = replace(subset, motion=self.motion_with_unhealthy or self.motion)
            return replace(subset, notes=(*self.notes, *notes))
        if flagged := sorted(subset.unhealthy):
            if len(flagged) == len(subset):
                raise DesignerError(
                    f"every satellite chosen is flagged unhealthy: {listed(flagged)}. "
                    "Add --include-unhealthy to use them."
                )
            notes.append(
                f"left out {counted(len(flagged), 'unhealthy satellite')}: {listed(flagged)}. "
                "--include-unhealthy keeps them."
            )
            subset = subset.select(
                k for k, one in enumerate(subset.satellites) if not one.unhealthy
            )
        if at_times := [one.name for one in subset.satellites if one.sometimes_unhealthy]:
            notes.append(f"left out while flagged unhealthy, part of the time: {listed(at_times)}.")
        return replace(subset, notes=tuple(dict.fromkeys((*self.notes, *notes))))

    def check_covers(self, first: float, last: float, grace_s: float = 0.0) -> list[str]:
        """Refuse times that the file does not cover, and return warnings about those it does.

        The first `grace_s` of the run do not add to the elements' age.
        """
        if self.span is None:
            return [*self._stale(first, max(last - grace_s, first)), *self._lost(first, last)]
        begins, ends = self.span
        asked = format_time(first) + (f" to {format_time(last)}" if last > first else "")
        covered = f"the file covers {format_time(begins)} to {format_time(ends)}"
        if first < begins - SAME_S or last > ends + SAME_S:
            raise DesignerError(f"{covered}, and not {asked}. Choose a --start within that.")
        met = [gap for gap in self.gaps if gap[0] + SAME_S < last and first < gap[1] - SAME_S]
        if not met:
            return []
        gap = f"no positions between {format_time(met[0][0])} and {format_time(met[0][1])}"
        if met[0][0] + SAME_S < first and last < met[0][1] - SAME_S:
            raise DesignerError(f"{covered}, but has {gap}. Choose another --start.")
        others = f", nor in {counted(len(met) - 1, 'later gap')}" if len(met) > 1 else ""
        return [f"the file has {gap}{others}, so its satellites are absent then."]

    def _stale(self, first: float, last: float) -> list[str]:
        ages_days = [
            age
            for one in self.satellites
            if one.epoch is not None
            and (age := max(last - one.epoch, one.epoch - first) / DAY_S) > one.fresh_days
        ]
        if not ages_days:
            return []
        return [
            f"the elements of {len(ages_days):,} of {counted(len(self), 'satellite')} are stale: "
            f"up to {max(ages_days):,.0f} days from the times asked for. "
            "Use a file from nearer those times, or another --start."
        ]

    def _lost(self, first: float, last: float) -> list[str]:
        absent = np.isnan(self.positions_km(first, np.array([0.0, last - first]))[..., 0])
        if absent.all():
            raise DesignerError(
                f"every satellite has decayed or cannot be propagated to {format_time(first)}. "
                f"Choose a --start nearer {format_time(self.epoch or first)}."
            )
        lost = [self.satellites[k].name for k in np.flatnonzero(absent.any(axis=0))]
        cause = "decayed or beyond propagation, and so absent for some or all of the time"
        return [f"{cause}: {listed(lost, 6)}."] if lost else []

    def positions_km(self, start: float, times_s: Floats) -> Floats:
        """Earth-fixed [time, satellite, axis] at `start + times_s`, and NaN where one is absent."""
        times_s = np.ascontiguousarray(times_s, np.float64)
        if not (len(times_s) and self.satellites):
            return np.empty((len(times_s), len(self), 3))
        columns = np.array(self.columns) if self.columns else np.arange(len(self))
        with np.errstate(all="ignore"):
            positions = self.motion.positions_km(start, times_s, columns)
            squares = np.einsum("tsa,tsa->ts", positions, positions)
            positions[~((squares > GROUND_KM**2) & (squares < FARTHEST_KM**2))] = np.nan
        return positions
