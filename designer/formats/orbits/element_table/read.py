"""Read a user's table of Keplerian elements as two-body orbits."""

from dataclasses import dataclass

import numpy as np

from designer.ephemerides.ephemeris_set import EphemerisSet, Satellite
from designer.formats.orbits.element_table.columns import (
    HEADER,
    ElementColumn,
    columns_of,
    is_header,
)
from designer.formats.orbits.element_table.row import ElementRow, check_header, spare_quantities
from designer.formats.orbits.reading.comments import rows_under
from designer.formats.orbits.reading.fields import to_number
from designer.formats.orbits.reading.limits import check_limit
from designer.formats.orbits.reading.repeats import CatalogueEntry, drop_repeats, unique_names
from designer.formats.tables.rows import Row
from designer_core.astro import frames, time_scales
from designer_core.astro.constants import GM_KM3_S2
from designer_core.astro.elements import Elements
from designer_core.astro.propagator import TwoBody
from designer_core.errors import DesignerError, located
from designer_core.numerics.arrays import Floats, Integers
from designer_core.wording import listed


@dataclass(frozen=True)
class TableOrbits:
    """The motion of rows of `Elements` that hold at `epoch`, or at any start if there is none."""

    elements: Floats
    epoch: float | None

    def positions_km(self, start: float, times_s: Floats, columns: Integers) -> Floats:
        ages_s = times_s + (0.0 if self.epoch is None else start - self.epoch)
        return TwoBody(self.elements[columns]).positions_km(ages_s).copy()


def _at_one_epoch(elements: Floats, epochs: Floats, epoch: float) -> Floats:
    """The elements moved on to `epoch`, with the node as a longitude at that instant."""
    moved = elements.copy()
    moved[:, 5] += np.degrees(np.sqrt(GM_KM3_S2 / elements[:, 0] ** 3) * (epoch - epochs))
    moved[:, 3] -= np.degrees(
        frames.sidereal_angle_rad(np.array(time_scales.utc_calendar_s(epoch)))
    )
    moved[:, 3:] %= 360
    return moved


def _remarks(
    header: list[str], columns: dict[str, ElementColumn], body: list[Row], elements: Floats
) -> list[str]:
    spare = spare_quantities(columns)
    used = {column.place for quantity, column in columns.items() if quantity not in spare}
    notes = []
    # A first column without a heading is a data frame's index.
    unused = [
        repr(cell) if cell else f"column {k + 1}"
        for k, cell in enumerate(header)
        if k not in used and (cell or (k and any(any(cells[k : k + 1]) for _, cells in body)))
    ]
    if unused:
        notes.append(f"passed over these columns: {listed(unused)}.")
        if not columns.keys() & {"eccentricity", "apogee altitude"}:
            notes.append("no column gives the eccentricity, so the orbits are circular.")
    small = elements[:, 2].max() > 0.5 and elements[:, 2:].max() < 6.3
    if small and columns["inclination"].factor is None:
        notes.append("its angles are read as degrees. For radians, write inc_rad and so on.")
    return notes


def _units_applied(header: list[str], cells: list[str]) -> list[str] | None:
    """The header with the units of the row below it, if that is a row of units."""
    units = all(to_number(cell) is None for cell in cells)
    names_one = any(cell.strip("[]() ").lower() in ("km", "m", "deg", "rad") for cell in cells)
    if not (units and names_one):
        return None
    padded = [*cells, *[""] * len(header)]
    merged = [f"{name} {unit}" for name, unit in zip(header, padded, strict=False)]
    return [new if columns_of([new]) else old for old, new in zip(header, merged, strict=True)]


def _split(rows: list[Row]) -> tuple[list[str], dict[str, ElementColumn], list[Row], list[str]]:
    """The header, what its columns mean, the rows under it, and notes on rows passed over."""
    tops = [k for k, (_, cells) in enumerate(rows[:60]) if is_header(cells)]
    if not tops:
        raise DesignerError(f"line 1: expected a header such as {','.join(HEADER)}.")
    top = next(k for k in tops if k + 1 not in tops)
    header_line, header = rows[top]
    body, notes = rows_under(rows, top)
    check_limit(len(body), "records")
    with located(f"line {header_line}"):
        if body and (with_units := _units_applied(header, body[0][1])):
            header, body = with_units, body[1:]
        columns = columns_of(header)
        check_header(columns)
        if not body:
            raise DesignerError("no row follows the header. Add one for each satellite.")
    if "epoch" not in columns:
        check_limit(len(body), "satellites")
    return header, columns, body, notes


def _satellites(
    header: list[str], columns: dict[str, ElementColumn], body: list[Row]
) -> tuple[list[Satellite], list[Elements]]:
    """Each row's satellite and elements. If any row has an epoch, all must."""
    in_gps_time = "epoch" in columns and "gps" in header[columns["epoch"].place].lower()
    scale = "GPS" if in_gps_time else "UTC"
    dated = any(ElementRow(columns, cells).text("epoch") for _, cells in body)
    found, satellites = [], []
    for count, (line, cells) in enumerate(body, 1):
        row = ElementRow(columns, cells)
        with located(f"line {line}"):
            if any(cells[len(header) :]):
                raise DesignerError(
                    f"it has {len(cells)} cells under a header of {len(header)}. "
                    "With decimal commas, put semicolons between the cells."
                )
            found.append(row.elements())
            epoch = time_scales.parse_time(row.text("epoch"), scale) if dated else None
        satellites.append(row.satellite(count, epoch))
    return satellites, found


def _entry(one: Satellite, elements: Elements) -> CatalogueEntry:
    past_node_deg = elements.perigee_argument_deg + elements.mean_anomaly_deg
    name = f"{one.system} {one.name} {one.aliases}"
    return CatalogueEntry(name, one.epoch or 0.0, *elements[:4], past_node_deg)


def read(rows: list[Row], start: float | None) -> EphemerisSet:
    """The satellites of a table. A title above its header, and comments, are passed over."""
    header, columns, body, notes = _split(rows)
    satellites, found = _satellites(header, columns, body)
    elements, latest = np.array(found), None
    notes += _remarks(header, columns, body, elements)
    if satellites[0].epoch is not None:
        entries = [_entry(*pair) for pair in zip(satellites, found, strict=True)]
        kept, repeated = drop_repeats(entries, start)
        epochs = np.array([entries[k].epoch for k in kept])
        satellites, latest = [satellites[k] for k in kept], float(epochs.max())
        elements = _at_one_epoch(elements[kept], epochs, latest)
        notes += repeated
    check_limit(len(satellites), "satellites")
    names = unique_names([one.name for one in satellites])
    return EphemerisSet(
        format="table of Keplerian elements",
        flown=False,
        satellites=tuple(
            one._replace(name=name) for one, name in zip(satellites, names, strict=True)
        ),
        motion=TableOrbits(elements, latest),
        epoch=latest,
        notes=tuple(notes),
    )
