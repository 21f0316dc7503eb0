"""SP3-d: Earth-fixed positions at even epochs of GPS time."""

import math
import unicodedata
from datetime import datetime, timedelta

import numpy as np

from designer.formats.orbits.codes import satellite_codes
from designer.formats.orbits.epochs import epochs_s
from designer.formats.orbits.export_set import ExportSet
from designer.version import __version__
from designer_core.astro import time_scales
from designer_core.errors import DesignerError

MOST_SATELLITES = 999
_IN_A_LINE, _LEAST_LINES = 17, 5
_UNKNOWN_CLOCK = " 999999.999999"
_FARTHEST_KM = 999_999.0
_LEAST_STEP_S, _LONGEST_STEP_S = 0.001, 99_999.0
_ORIGIN, _ORIGIN_MJD = datetime(1980, 1, 6), 44_244


def _date(moment: datetime) -> str:
    second = moment.second + moment.microsecond / 1e6
    return (
        f"{moment.year:4} {moment.month:2} {moment.day:2} {moment.hour:2} {moment.minute:2} "
        f"{second:11.8f}"
    )


def _comment(text: str) -> str:
    """Columns are counted in bytes, so it must be ASCII."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return f"/* {bare.encode('ascii', 'replace').decode()}"[:80]


def _header(export_set: ExportSet, codes: list[str], epochs: int, step_s: float) -> list[str]:
    """Up to 85 satellites it has the 22 lines that readers of SP3-c count on."""
    week, second = export_set.week_and_second("SP3")
    day, rest_s = divmod(second, time_scales.DAY_S)
    rows = max(_LEAST_LINES, math.ceil(len(codes) / _IN_A_LINE))
    slots = codes + ["  0"] * (rows * _IN_A_LINE - len(codes))
    letters = {code[0] for code in codes}
    kind = codes[0][0] if len(letters) == 1 and letters <= set("GRELCJI") else "M"
    return [
        f"#dP{_date(_ORIGIN + timedelta(weeks=week, seconds=second))} {epochs:7} ORBIT WGS84 EXT "
        "DSGN",
        f"## {week:4} {second:15.8f} {step_s:14.8f} {_ORIGIN_MJD + 7 * week + int(day):5} "
        f"{rest_s / time_scales.DAY_S:15.13f}",
        *(
            f"+  {'' if row else len(codes):3}   "
            + "".join(slots[row * _IN_A_LINE : (row + 1) * _IN_A_LINE])
            for row in range(rows)
        ),
        *["++       " + "  0" * _IN_A_LINE] * rows,
        f"%c {kind}  cc GPS ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc",
        "%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc",
        "%f  1.2500000  1.025000000  0.00000000000  0.000000000000000",
        "%f  0.0000000  0.000000000  0.00000000000  0.000000000000000",
        *["%i    0    0    0    0      0      0      0      0         0"] * 2,
        _comment(f"Design: {export_set.title}"),
        _comment(f"Written by constellation-designer {__version__}"),
        _comment(f"t = 0 is {time_scales.format_time(export_set.start)}"),
        _comment("For planning only. There are no clock values."),
    ]


def sp3_text(export_set: ExportSet, step_s: float | None) -> str:
    """The file. An absent satellite has the position 0, 0, 0."""
    export_set.check_size("SP3", MOST_SATELLITES)
    week, second = export_set.week_and_second("SP3")
    if step_s is not None and not _LEAST_STEP_S <= step_s <= _LONGEST_STEP_S:
        raise DesignerError(f"SP3 takes a step from {_LEAST_STEP_S} to {_LONGEST_STEP_S:,.0f} s.")
    times_s, step_s = epochs_s(export_set, step_s and round(step_s, 6))
    positions_km = np.nan_to_num(export_set.positions_km(times_s)).round(6) + 0.0
    if (reach_km := np.abs(positions_km).max()) >= _FARTHEST_KM:
        raise DesignerError(
            f"SP3's columns hold up to {_FARTHEST_KM:,.0f} km, and a satellite is {reach_km:,.0f} "
            "km away. Use --to czml or csv."
        )
    codes = satellite_codes(export_set.members)
    lines = _header(export_set, codes, len(times_s), step_s)
    records = "\n".join(f"P{code}%14.6f%14.6f%14.6f{_UNKNOWN_CLOCK}" for code in codes)
    for time_s, places in zip(times_s.tolist(), positions_km, strict=True):
        lines.append(f"*  {_date(_ORIGIN + timedelta(weeks=week, seconds=second + time_s))}")
        lines.append(records % tuple(places.ravel().tolist()))
    return "\n".join([*lines, "EOF", ""])
