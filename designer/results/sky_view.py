"""What one site sees: each satellite's azimuth and elevation, and its passes."""

from dataclasses import dataclass

import numpy as np

from designer.formats.orbits.satellite_names import named_satellites
from designer_core.astro import look_angles
from designer_core.astro.sites import Sites
from designer_core.astro.span import Span
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats, Integers
from designer_core.numerics.threads import slices
from objectives.constellation import Constellation
from objectives.receiver import Mask, above_mask
from objectives.transmitter import within_cones

MOST_SIGHTINGS = 1_000_000  # about the rows that a spreadsheet has
_POSITIONS_AT_ONCE = 2**18
_EDGE_TOLERANCE_S = 0.1


def look(
    site: Sites, positions_km: Floats, satellites: Constellation, mask: Mask
) -> tuple[Floats, Array]:
    """Lines of sight as [..., satellite, east north up], and whether the site receives each."""
    local = look_angles.to_local(site, look_angles.lines_of_sight(site, positions_km))[..., 0, :, :]
    reached = within_cones(site, positions_km, satellites.transmitters)[..., 0, :]
    return local, above_mask(local, mask) & reached


@dataclass(frozen=True)
class SkyView:
    """A *sighting* is one satellite at one epoch. They are sorted by satellite, then by time."""

    whole: Constellation
    site: Sites
    mask: Mask
    span: Span
    satellites: Integers
    epochs: Integers
    azimuths_deg: Floats
    elevations_deg: Floats

    @property
    def names(self) -> list[str]:
        """Every satellite's name, as an export gives it."""
        return [satellite.name for satellite in named_satellites(self.whole.groups)]

    @property
    def starts(self) -> Integers:
        """The first sighting of each pass."""
        is_same = (np.diff(self.satellites, prepend=-1) == 0) & (
            np.diff(self.epochs, prepend=0) == 1
        )
        return np.flatnonzero(~is_same)

    def _edges_s(self, satellites: Integers, epochs: Integers, direction: int) -> Floats:
        """When satellites leave the view, after their epochs or before. NaN is off the span."""
        times_s, edges_s = self.span.times_s(), np.full(len(epochs), np.nan)
        inside = np.flatnonzero((epochs + direction >= 0) & (epochs + direction < len(times_s)))
        edges_s[inside], step_s = times_s[epochs[inside]], direction * self.span.step_s
        at_once = max(_POSITIONS_AT_ONCE // self.whole.satellites, 1)
        while abs(step_s) > _EDGE_TOLERANCE_S:  # bisection
            step_s /= 2
            for some in (inside[part] for part in slices(len(inside), at_once)):
                tried_s, own = np.unique(edges_s[some] + step_s, return_inverse=True)
                seen = look(self.site, self.whole.positions_km(tried_s), self.whole, self.mask)[1]
                edges_s[some] += step_s * seen[own, satellites[some]]
        return edges_s.round(1)

    def passes(self) -> dict[str, Array]:
        """A row for each pass. One that the span cuts short has no rise or no set."""
        starts = self.starts
        satellites, ends = (
            self.satellites[starts],
            np.append(starts[1:], len(self.epochs))[: len(starts)] - 1,
        )
        rise_s = self._edges_s(satellites, self.epochs[starts], -1)
        set_s = self._edges_s(satellites, self.epochs[ends], 1)
        return {
            "satellite": np.array(self.names)[satellites],
            "system": np.array(self.whole.systems)[satellites],
            "pass": 1 + np.arange(len(starts)) - np.searchsorted(satellites, satellites),
            "rise_s": rise_s,
            "set_s": set_s,
            "highest_deg": np.maximum.reduceat(self.elevations_deg, starts),
        }

    def sightings(self) -> dict[str, Array]:
        """A row for each sighting, in the order of time, with the columns of its pass."""
        order = np.lexsort((self.satellites, self.epochs))
        own = np.searchsorted(self.starts, order, side="right") - 1
        passes = {name: column[own] for name, column in self.passes().items()}
        return {
            "time_s": self.span.times_s()[self.epochs[order]],
            **{name: passes.pop(name) for name in ("satellite", "system")},
            "azimuth_deg": self.azimuths_deg[order],
            "elevation_deg": self.elevations_deg[order],
            **passes,
        }


def sky_view(
    whole: Constellation, lost: tuple[int, ...], site: Sites, mask: Mask, span: Span
) -> SkyView:
    """What a site sees of a constellation at the epochs of a span, apart from `lost` satellites."""
    pieces, count = [], 0
    for part in slices(len(span), max(_POSITIONS_AT_ONCE // max(whole.satellites, 1), 1)):
        local, seen = look(site, whole.positions_km(span.times_s(part)), whole, mask)
        seen[:, list(lost)] = False
        epochs, satellites = np.nonzero(seen)
        pieces.append((satellites, epochs + part.start, local[seen]))
        if (count := count + len(epochs)) > MOST_SIGHTINGS:
            raise DesignerError(
                f"the site sees a satellite at an epoch more than {MOST_SIGHTINGS:,} times, which "
                "is the limit for a view of the sky. Use fewer hours or a longer step."
            )
    satellites, epochs, local = map(np.concatenate, zip(*pieces, strict=True))
    order = np.lexsort((epochs, satellites))
    angles = look_angles.azimuths_deg(local[order]), look_angles.elevations_deg(local[order, 2])
    return SkyView(whole, site, mask, span, satellites[order], epochs[order], *angles)
