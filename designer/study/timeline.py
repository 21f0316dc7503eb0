"""Tie a design to its orbit files' clock: its t = 0 is the run's start."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from designer.formats.orbits.orbit_file import OrbitFile, parse_orbit_file
from designer.study.design import Base, Design, first_system
from designer.study.settings import Settings
from designer_core.astro.secular import Motion
from designer_core.astro.span import Span
from designer_core.astro.time_scales import DAY_S, format_time
from designer_core.errors import DesignerError, located, warn
from designer_core.gnss.systems import CODE
from designer_core.wording import counted, listed
from objectives.constellation import Constellation, Group

if TYPE_CHECKING:
    from designer.ephemerides.ephemeris_set import EphemerisSet

CHOICE_KEYS = ("satellites", "include_unhealthy")
FILE_KEYS = ("start", *CHOICE_KEYS)
_MONTH_S = 30 * DAY_S


def _walk(bases: Sequence[Base], choice: Settings) -> Iterator[tuple[Base, Settings]]:
    """Every base, however deep, and the choice that holds for it: the nearest that is stated."""
    for base in bases:
        own = choice.under(base.settings.only(*CHOICE_KEYS))
        yield base, own
        yield from _walk(base.under, own)


def inheriting(groups: Sequence[Group], system: str, motion: Motion | None) -> tuple[Group, ...]:
    """Groups with a design's motion, and with its system unless they name their own."""
    return tuple(
        replace(group, system=group.orbit.system or system, motion=motion or "kepler")
        for group in groups
    )


def check_files_are_there(designs: Sequence[Design], flags: Settings) -> None:
    """Say so if a flag is for orbit files and there is none."""
    if any(design.has_orbit_file for design in designs):
        return
    if flags.satellites is not None:
        raise DesignerError(
            f"--satellites {flags.satellites} chooses from an orbit file, and there is none. "
            "To limit a search, use --max-satellites."
        )
    if unused := [key for key in FILE_KEYS if key in flags.stated]:
        warn(f"there is no orbit file, so {' and '.join(unused)} changes no figure.")


class Timeline:
    """The start of a run, how long its orbit files last, and the satellites chosen from them."""

    def __init__(self, design: Design, settings: Settings) -> None:
        self.design, self.settings = design, settings
        bases = list(_walk(design.bases, settings))
        files = {base.file: choice for base, choice in bases if base.file}
        if design.file:
            files[design.file] = settings
        stated = [s.start for s in (settings, *(base.settings for base, _ in bases))]
        starts = [start for start in stated if start is not None]
        self.start = starts[0] if starts else self._default_start(list(files))
        self._notes = [
            f"{design.name}: a base was designed for the start {format_time(start)}, and its "
            f"satellites keep their places at t = 0, which is now {format_time(starts[0])}."
            for start in set(starts[1:]) - set(starts[:1])
        ]
        designs = [base for base, _ in bases if not base.file]
        self._ephemeris_sets = self._once_each(self._chosen(files), designs)
        self._repeated = self._repeats(designs)
        self._note_unflagged_copies(files)
        self._overridden = [
            key
            for key in CHOICE_KEYS
            if files
            and key in settings.stated
            and all(getattr(choice, key) != getattr(settings, key) for choice in files.values())
        ]
        self._notes += [
            f"{design.name}: its base states its own {key}, so the one given here is not used. "
            "Change it in the base's file."
            for key in self._overridden
        ]
        self.covered_s = self._covered_s(self._ephemeris_sets)
        """How long after the start the first of the files ends."""

    @staticmethod
    def _default_start(files: Sequence[OrbitFile]) -> float | None:
        """The first time that all files with a span cover, or else the latest of the epochs."""
        ephemeris_sets = [parse_orbit_file(file, None) for file in files]
        ephemeris_sets = [
            ephemeris_set for ephemeris_set in ephemeris_sets if ephemeris_set.span
        ] or ephemeris_sets
        return max(
            (
                ephemeris_set.epoch
                for ephemeris_set in ephemeris_sets
                if ephemeris_set.epoch is not None
            ),
            default=None,
        )

    def _chosen(self, files: dict[OrbitFile, Settings]) -> dict[OrbitFile, "EphemerisSet"]:
        whole = {file: parse_orbit_file(file, self.start) for file in files}
        matched = [file for file in files if whole[file].matches(files[file].satellites)]
        ephemeris_sets = {}
        for file, choice in files.items():
            if matched and file not in matched:
                self._notes.append(f"{file.place}: no satellite matches {choice.satellites!r}.")
                continue
            with located(file.place):
                ephemeris_sets[file] = whole[file].chosen(
                    choice.satellites, bool(choice.include_unhealthy)
                )
        return ephemeris_sets

    def _once_each(
        self, ephemeris_sets: dict[OrbitFile, "EphemerisSet"], designs: Sequence[Base]
    ) -> dict[OrbitFile, "EphemerisSet"]:
        """The files' satellites, without those that another file or a base design has too."""
        designed = [
            (base.stem, alone)
            for base in designs
            for group in base.own
            if ephemeris_sets and not (alone := Constellation([group])).without_positions
        ]
        if len(ephemeris_sets) + len(designed) < 2:
            return ephemeris_sets
        from designer.ephemerides import duplicates
        from designer.ephemerides.ephemeris_set import Satellite

        start = self.start or 0.0
        times_s = duplicates.sample_times_s(self._covered_s(ephemeris_sets))
        sampled = partial(duplicates.sampled, start=start, times_s=times_s)
        samples = [
            sampled([Satellite("")] * one.satellites, False, one.positions_km)
            for _, one in designed
        ]
        samples += [
            sampled(one.satellites, one.flown, partial(one.positions_km, start))
            for one in ephemeris_sets.values()
        ]
        places = [*(stem for stem, _ in designed), *(file.place for file in ephemeris_sets)]
        dropped = duplicates.superseded(samples, len(designed))[len(designed) :]
        kept = {}
        for (file, one), holders in zip(ephemeris_sets.items(), dropped, strict=True):
            for place in dict.fromkeys(places[holder] for holder in holders.values()):
                names = [one.names[k] for k in sorted(holders) if places[holders[k]] == place]
                self._notes.append(
                    f"{file.place} has {counted(len(names), 'satellite')} that {place} has too. "
                    f"A satellite that is reached twice counts once: {listed(names, 6)}."
                )
            if len(holders) < len(one):
                kept[file] = one.select(k for k in range(len(one)) if k not in holders)
        return kept

    def _note_unflagged_copies(self, files: dict[OrbitFile, Settings]) -> None:
        """Say so if a satellite that one file leaves out as unhealthy comes in through another."""
        flagged = {
            name
            for file, choice in files.items()
            if not choice.include_unhealthy
            for name in parse_orbit_file(file, self.start).unhealthy
        }
        for file, one in self._ephemeris_sets.items() if flagged else ():
            labels = {label for each in one.satellites for label in (each.name, *each.aliases)}
            if used := sorted(filter(CODE.fullmatch, flagged & labels - one.unhealthy)):
                self._notes.append(
                    f"{file.place}: used, though another file flags them as unhealthy: "
                    f"{listed(used)}. --satellites can leave them out."
                )

    def _covered_s(self, ephemeris_sets: dict[OrbitFile, "EphemerisSet"]) -> float:
        ends = [one.span[1] for one in ephemeris_sets.values() if one.span]
        return max(min(ends) - (self.start or 0), 0) if ends else math.inf

    def _repeats(self, bases: Sequence[Base]) -> set[int]:
        """The identities of the groups of presets and designs that an earlier base has too."""
        firsts: dict[str, Base] = {}
        repeated = set()
        for base in bases:
            again = [
                g for g in base.own if firsts.setdefault(g.orbit.spelt_out(), base) is not base
            ]
            repeated |= set(map(id, again))
            if again:
                what = (
                    base.stem if len(again) == len(base.own) else listed([g.label for g in again])
                )
                self._notes.append(f"{what} is reached twice, and its satellites count once.")
        return repeated

    def _groups(self, file: OrbitFile, span: Span) -> tuple[Group, ...]:
        """A group for each system, since each may keep its own clock."""
        from designer.ephemerides.real_orbits import RealOrbits

        if (ephemeris_set := self._ephemeris_sets.get(file)) is None:
            return ()
        groups = []
        for system in dict.fromkeys(ephemeris_set.systems):
            own = ephemeris_set.select(
                k for k, name in enumerate(ephemeris_set.systems) if name == system
            )
            orbit = RealOrbits(
                ephemeris_set=own, start=self.start or 0.0, epochs=len(span), step_s=span.step_s
            )
            groups.append(Group(orbit, system or file.stem, file.stem, own.names, own.flown))
        return tuple(groups)

    def _placed(self, base: Base, span: Span, motion: Motion | None) -> Base:
        """A base moves as the design above it says, or else as its own file does."""
        if base.file:
            return replace(base, own=self._groups(base.file, span))
        own = [group for group in base.own if id(group) not in self._repeated]
        motion = motion or base.settings.motion
        under = tuple(self._placed(each, span, motion) for each in base.under)
        system = first_system(under) or base.stem
        return replace(base, own=inheriting(own, system, motion), under=under)

    def placed(self, span: Span) -> Design:
        """The design with its files' satellites, whose densities are taken over `span`."""
        design, motion = self.design, self.settings.motion
        bases = tuple(self._placed(base, span, motion) for base in design.bases)
        if design.file:
            return replace(design, groups=self._groups(design.file, span))
        groups = inheriting(design.groups, first_system(bases), motion)
        return replace(design, groups=groups, bases=bases)

    def check(self, span: Span) -> None:
        """Refuse a span that a file does not cover, and pass on what there is to know of them."""
        notes, start = list(self._notes), self.start or 0.0
        for file, ephemeris_set in self._ephemeris_sets.items():
            with located(file.place):
                # A search's own month must not make a fresh file stale.
                found = ephemeris_set.check_covers(start, start + span.last_s, grace_s=_MONTH_S)
            notes += [f"{file.place}: {note}" for note in (*ephemeris_set.notes, *found)]
        for note in notes:
            warn(note)

    def settings_for(self, span: Span) -> Settings:
        """The settings with the start stated, and the span too if it is not theirs."""
        timing = {"hours": span.hours, "step_s": span.step_s}
        changed = {key: v for key, v in timing.items() if v != getattr(self.settings.span, key)}
        return self.settings.model_copy(
            update={"start": self.start, **changed, **dict.fromkeys(self._overridden)}
        )


def on_one_span(
    designs: Sequence[Design], settings: Sequence[Settings]
) -> list[tuple[Design, Settings]]:
    """Designs ready for a model, each from its own start, for as long as all their files last."""
    timelines = [Timeline(*pair) for pair in zip(designs, settings, strict=True)]
    asked = settings[0].span
    span = asked.within(min(timeline.covered_s for timeline in timelines))
    for timeline in timelines:
        timeline.check(span)
    if span != asked:
        warn(
            f"the run stops after {span.hours:.4g} h of {asked.hours:g}, where an orbit file ends."
        )
    return [(timeline.placed(span), timeline.settings_for(span)) for timeline in timelines]
