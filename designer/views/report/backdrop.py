"""What a map shows besides its figures: shores, parallels and meridians."""

from typing import Any

import numpy as np

from designer.views.maps.angles import degrees, stretch_deg
from designer.views.maps.coasts import coastlines_deg
from designer.views.maps.projection import Projection
from designer.views.report.lines import end_to_end, packed_columns, simplified
from designer_core.numerics.arrays import Floats

JUMP = 0.5  # on the unit sphere's map, a longer step has left by one edge and come in by another
_STEPS_DEG = (0.25, 0.5, 1, 2, 5, 10, 15, 30, 45, 60)
_MOST_LINES = 8
_LABEL_SIZE = np.array([0.12, 0.05])  # of the view's height


def _inside(points: Floats, view: Floats) -> Any:
    return ((points >= view[0]) & (points <= view[1])).all(axis=1)


def _spaced(seen_deg: Floats, limit_deg: float, most: int) -> Floats:
    """Round values, of which at most `most` fall among those seen."""
    extent = np.ptp(seen_deg) if limit_deg == 90 else stretch_deg(seen_deg)[1]
    step = next((step for step in _STEPS_DEG if extent / step <= most), _STEPS_DEG[-1])
    values: Floats = np.arange(-limit_deg + step, limit_deg + step * (limit_deg > 90), step)
    return np.compress(
        (values >= seen_deg.min() - step) & (values <= seen_deg.max() + step), values
    )


def _graticule(projection: Projection, view: Floats) -> tuple[Floats, list[dict[str, Any]]]:
    """The lines, and a label for each where it leaves the view or crosses the middle."""
    lattice = np.stack(np.meshgrid(*np.linspace(view[0], view[1], 41).T), axis=-1).reshape(-1, 2)
    on_map = ((lattice / projection.rim().max(axis=0)) ** 2).sum(axis=1) < 1
    seen = projection.inverse(lattice[on_map])
    meridians, parallels = _spaced(seen[:, 0], 180, _MOST_LINES), _spaced(seen[:, 1], 90, 7)
    east = projection.longitude_deg + np.linspace(-179.999, 179.999, 1441)
    north = np.linspace(max(seen[:, 1].min() - 5, -90), min(seen[:, 1].max() + 5, 90), 1441)
    grids = np.meshgrid(meridians, north), np.meshgrid(parallels, east)[::-1]
    lines = [projection.forward(end_to_end(np.stack(grid, axis=-1))) for grid in grids]
    inner = view + np.array([[0.06, 0.035], [-0.06, -0.035]]) * np.ptp(view[:, 1])
    polar, room = abs(projection.latitude_deg) == 90, _LABEL_SIZE * np.ptp(view[:, 1])
    labels: list[dict[str, Any]] = []
    for values, sides, points in zip((meridians, parallels), ("EW", "NS"), lines, strict=True):
        for value, line in zip(values, points.reshape(len(values), len(east) + 1, 2), strict=True):
            shown = line[_inside(line, inner)]
            if len(shown) < 2:
                continue
            if sides == "NS":
                place = shown[np.abs(np.arctan2(*shown.T) - 2.75).argmin()] if polar else shown[0]
            elif projection.whole_world:
                place = shown[np.abs(shown[:, 1] + 1.12).argmin()]
            else:
                place = shown[0 if projection.latitude_deg >= 0 else -1]
            if not any((np.abs(place - [at["x"], at["y"]]) < room).all() for at in labels):
                labels.append({"x": place[0], "y": place[1], "text": degrees(float(value), sides)})
    return np.concatenate(lines), labels


def backdrop(projection: Projection, view: Floats) -> dict[str, Any]:
    """For a view given by two corners, in as much detail as it can show."""
    size = float(np.ptp(view, axis=0).max())
    around = view + np.array([[-0.2], [0.2]]) * size
    grid, labels = _graticule(projection, view)
    shores = projection.forward(coastlines_deg())
    for points in (shores, grid):
        points[~_inside(points, around)] = np.nan
    return {
        "view": view.T.tolist(),
        "shores": packed_columns(simplified(shores, size / 1200, JUMP, speck=size / 80)),
        "graticule": packed_columns(simplified(grid, size / 3000, JUMP)),
        "rim": packed_columns(projection.rim()),
        "labels": labels,
    }


def globe() -> list[dict[str, Any]]:
    """The larger shores in longitude and latitude, for the Earth among the orbits."""
    return packed_columns(simplified(coastlines_deg(), 0.7, jump=180, speck=25))
