"""The satellites to be exported: their names, systems and positions."""

import math
import unicodedata
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designer.formats.orbits.satellite_names import NamedSatellite, named_satellites
from designer_core.astro import frames, time_scales
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats, scattered
from objectives.constellation import Constellation, Group

DEFAULT_START = "2025-01-01T00:00:00Z"


def irregular_times_s(duration_s: float, count: int) -> Floats:
    """Times across a span, spaced irregularly so that they cannot alias with an orbit's period."""
    places = scattered(count - 1)
    return np.append(places * (duration_s / (count - 1)), duration_s)


def to_ascii(text: str) -> str:
    """Text without its accents, and with a question mark for any other letter that ASCII lacks."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return bare.encode("ascii", "replace").decode()


@dataclass(frozen=True)
class ExportSet:
    """The groups to be exported, with a start and a duration. Times count from the start."""

    title: str
    groups: tuple[Group, ...]
    stated_start: float | None
    duration_s: float
    covered_s: float
    """How long the design's orbit files last."""

    @property
    def start(self) -> float:
        """The instant of t = 0, in GPS seconds."""
        return (
            time_scales.parse_time(DEFAULT_START)
            if self.stated_start is None
            else self.stated_start
        )

    @property
    def sidereal_deg(self) -> float:
        """Greenwich sidereal time at t = 0. A node's right ascension is its longitude plus this."""
        return math.degrees(
            frames.sidereal_angle_rad(np.array(time_scales.utc_calendar_s(self.start)))
        )

    @cached_property
    def _constellation(self) -> Constellation:
        return Constellation(self.groups)

    def __len__(self) -> int:
        return self._constellation.satellites

    @cached_property
    def members(self) -> list[NamedSatellite]:
        """The satellites, each with a name of its own."""
        return named_satellites(self.groups)

    def positions_km(self, times_s: Floats) -> Floats:
        """Earth-fixed [time, satellite, axis], with NaN where one is absent."""
        return self._constellation.positions_km(times_s)

    def check_size(self, form: str, most: int) -> None:
        """Refuse more satellites than a format can number."""
        if len(self) > most:
            raise DesignerError(
                f"{form} holds at most {most:,} satellites, and this design has {len(self):,}. "
                "Use --to csv."
            )

    def week_and_second(self, form: str) -> tuple[int, float]:
        """The start as a GPS week and the seconds into it. `form` names the format in an error."""
        if self.start < 0:
            raise DesignerError(f"{form} counts GPS weeks. Use a --start from 1980-01-06 on.")
        week, microseconds = divmod(round(self.start * 1e6), round(time_scales.WEEK_S * 1e6))
        return week, microseconds / 1e6
