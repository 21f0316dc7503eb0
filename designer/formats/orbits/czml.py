"""CZML for Cesium: Earth-fixed positions, with a point, a label and a path for each satellite."""

import html
import json
from typing import Any

import numpy as np

from designer.ephemerides.interpolation import NODES
from designer.formats.orbits.writing.epochs import table_epochs_s
from designer.formats.orbits.writing.export_set import ExportSet
from designer_core.astro.time_scales import format_time
from designer_core.numerics.arrays import Floats

# Okabe and Ito's colours, without their black, which space would hide.
_COLOURS = ("56b4e9", "e69f00", "009e73", "f0e442", "cc79a7", "d55e00", "0072b2")
_MOST_LABELLED = 100  # more labels and paths than these hide the Earth
_TRAIL_S = 6 * 3600.0


def _runs(present: Floats) -> list[tuple[int, int]]:
    """The first and last epoch of each unbroken stretch, since a gap must not be bridged."""
    edges = np.flatnonzero(np.diff(present, prepend=0, append=0))
    return list(zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True))


def _interval(export_set: ExportSet, first_s: float, last_s: float) -> str:
    return f"{format_time(export_set.start + first_s)}/{format_time(export_set.start + last_s)}"


def _position(export_set: ExportSet, times_s: Floats, path_km: Floats) -> dict[str, Any]:
    samples = np.column_stack([times_s.round(6), (path_km * 1000).round(3)])
    return {
        "epoch": format_time(export_set.start),
        "referenceFrame": "FIXED",
        "interpolationAlgorithm": "LAGRANGE",
        "interpolationDegree": NODES - 1,
        "cartesian": samples.ravel().tolist(),
    }


def _packet(
    export_set: ExportSet, place: int, times_s: Floats, path_km: Floats, step_s: float
) -> dict[str, Any]:
    member = export_set.members[place]
    group = export_set.groups[member.group]
    colour = {"rgba": [*bytes.fromhex(_COLOURS[member.group % len(_COLOURS)]), 255]}
    runs = _runs(np.isfinite(path_km[:, 0]).astype(float))
    intervals = [_interval(export_set, times_s[first], times_s[last]) for first, last in runs]
    pieces = [_position(export_set, times_s[a : b + 1], path_km[a : b + 1]) for a, b in runs]
    shown = len(export_set) <= _MOST_LABELLED
    return {
        "id": f"satellite-{place + 1}",
        "name": member.name,
        # Cesium shows a description as HTML, and a name or a label as text.
        "description": f"<p>{html.escape(group.orbit.describe())}</p>",
        "properties": {"system": member.system},
        "availability": intervals[0] if len(runs) == 1 else intervals,
        "position": pieces[0]
        if len(runs) == 1
        else [{"interval": when} | piece for when, piece in zip(intervals, pieces, strict=True)],
        "point": {"pixelSize": 7, "color": colour},
        "label": {
            "show": shown,
            "text": member.name,
            "font": "12px sans-serif",
            "fillColor": colour,
            "horizontalOrigin": "LEFT",
            "pixelOffset": {"cartesian2": [8, 0]},
        },
        "path": {
            "show": shown,
            "leadTime": 0,
            "trailTime": _TRAIL_S,
            "resolution": step_s,
            "material": {"solidColor": {"color": colour}},
        },
    }


def write(export_set: ExportSet, step_s: float | None) -> str:
    """The CZML document, with one packet on each line. It omits satellites with no position."""
    times_s, step_s = table_epochs_s(export_set, step_s)
    paths_km = export_set.positions_km(times_s).transpose(1, 0, 2)
    document = {
        "id": "document",
        "name": export_set.title,
        "version": "1.0",
        "clock": {
            "interval": _interval(export_set, 0, times_s[-1]),
            "currentTime": format_time(export_set.start),
            "multiplier": 300,
            "range": "LOOP_STOP",
            "step": "SYSTEM_CLOCK_MULTIPLIER",
        },
    }
    lines = [json.dumps(document, separators=(",", ":"))] + [
        json.dumps(_packet(export_set, place, times_s, path_km, step_s), separators=(",", ":"))
        for place, path_km in enumerate(paths_km)
        if np.isfinite(path_km).any()
    ]
    return "[\n" + ",\n".join(lines) + "\n]\n"
