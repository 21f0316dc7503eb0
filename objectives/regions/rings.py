"""Turn rings on the globe into shapes on the plain map from 180°W to 180°E.

An edge is straight in longitude and latitude, as in GeoJSON (RFC 7946). Files also run edges
across the date line and rings round a pole without cutting them, in either winding.
"""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry, MultiPolygon, Polygon

from designer_core.astro.constants import FLATTENING, RADIUS_KM
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats

_SEAM_DEG = 0.011  # some files stop at 179.99
_ODD_STEP = 1.5  # a step across the date line this much longer than any other may not be one
_FEW_CORNERS = 8  # and so may any such step in a ring as plain as this
_SLIVER = 10  # nobody means a strip along the date line that is this much taller than wide
_THIN_BAND = 20  # and few mean a band round the Earth that is this much wider than tall
_CIRCLE_POINTS = 720
_MEAN_RADIUS_KM = RADIUS_KM * (1 - FLATTENING / 3)


def polygons_in(shapes: Geometry | Array) -> tuple[Array, Array]:
    """The polygons in some shapes, without stray points and lines, and whose each one is."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    parts, inner = shapely.get_parts(parts, return_index=True)
    kept = shapely.area(parts) > 0
    return parts[kept], owners[inner][kept]


def merged(shapes: Sequence[Geometry] | Array) -> MultiPolygon:
    """All that the shapes cover, counted once."""
    whole = shapes[0] if len(shapes) == 1 else shapely.union_all(shapes)
    return MultiPolygon(list(polygons_in(whole)[0]))


def _follows_the_map_edge(ring: Floats, long: Array) -> bool:
    """Whether a ring was drawn for the plain map: its long edges end on a side that it follows."""
    x, y = ring.T
    whole_turn = abs(np.ptp(x) - 360) <= 2 * _SEAM_DEG
    sides = (x.min(), x.max()) if whole_turn else (-180, 180)
    on_side = (np.abs(x - sides[0]) <= _SEAM_DEG) | (np.abs(x - sides[1]) <= _SEAM_DEG)
    along = on_side[:-1] & on_side[1:] & ~long & (np.diff(y) != 0)
    if not (along.any() and (on_side[:-1] | on_side[1:])[long].all()):
        return False
    # One long edge closes a ring that spans the map. Of two, both may be steps across the line.
    return bool(
        (long.sum() == 1 and (on_side[:-1] & on_side[1:])[long].all()) or Polygon(ring).is_valid
    )


def _closed_at_pole(ring: Floats, turns: int) -> Floats:
    """A ring that goes round the Earth's axis, with the smaller of the two caps inside it."""
    x, y = ring.T
    if abs(turns) > 1:
        raise DesignerError("a ring goes round the pole more than once. Redraw it.")
    if (y.max() == 90) != (y.min() == -90):
        side = 1.0 if y.max() == 90 else -1.0
    else:
        lean = turns * np.diff(x) @ np.sin(np.radians(y[:-1] + y[1:]) / 2)
        side = math.copysign(1, lean if abs(lean) > 1e-9 else turns)
    # From the vertex nearest the pole, the way there crosses no edge.
    first = int((side * y).argmax())
    ring = np.vstack([ring[first:-1], ring[: first + 1] + np.array([360 * turns, 0])])
    return np.vstack([ring, [ring[-1, 0], 90 * side], [ring[0, 0], 90 * side]])


def _on_the_map(ring: Floats) -> Geometry:
    shape = shapely.make_valid(Polygon(ring))
    first, last = (
        math.floor((ring[:, 0].min() + 180) / 360),
        math.ceil((ring[:, 0].max() - 180) / 360),
    )
    if not isinstance(shape, Polygon):
        shape = MultiPolygon(list(polygons_in(shape)[0]))
    if first == last == 0:
        return shape
    pieces = []
    for shift in 360.0 * np.arange(first, last + 1):
        piece = shapely.intersection(shape, shapely.box(shift - 180, -90, shift + 180, 90))
        # Rounded, so that the two ends of a cap meet exactly.
        moved = shapely.transform(piece, lambda xy, s=shift: np.round(xy - [s, 0], 10))  # type: ignore[misc]
        pieces += list(polygons_in(shapely.make_valid(moved))[0])
    return merged(pieces)


def _the_short_way(ring: Floats) -> Geometry:
    """What a closed ring encloses if none of its edges spans more than 180°."""
    steps = np.diff(ring[:, 0])
    hops = np.round(steps / 360) * (np.abs(steps) > 180)
    ring = np.column_stack([ring[:, 0] - 360 * np.cumsum([0, *hops]), ring[:, 1]])
    turns = -int(hops.sum())
    return _on_the_map(_closed_at_pole(ring, turns) if turns else ring)


def _doubtful_edge(ring: Floats, long: Array) -> int | None:
    """The first edge of more than 180° that makes sense both as written and the short way."""
    steps = np.diff(ring[:, 0])
    short = np.abs(steps - 360 * np.round(steps / 360))
    odd = (short > _ODD_STEP * short[~long].max(initial=0)) | (len(steps) <= _FEW_CORNERS)
    odd &= long & (np.abs(ring[1:, 1]) < 90)
    return int(odd.argmax()) if odd.any() and Polygon(ring).is_valid else None


def _is_as_written(ring: Floats, edge: int, doubts: list[str]) -> bool:
    """Whether a doubtful edge goes the long way, as RFC 7946 has it, or across the date line.

    The RFC's outer rings are anticlockwise, so such a ring is believed unless it is a thin band.
    """
    width, height = np.ptp(ring, axis=0)
    start, end = ring[edge : edge + 2, 0]
    anticlockwise = bool(shapely.is_ccw(shapely.linearrings(ring)))
    sliver = height > max(_SLIVER, width / height) * (360 - width) and width < 360
    middle = f"longitude {(start + end) / 2:g}"
    said = f"the edge from longitude {start:g} to {end:g} is taken the"
    if not (sliver or (anticlockwise and width <= _THIN_BAND * height)):
        doubts.append(
            f"{said} short way round the Earth. "
            f"If you meant the long way, add a vertex at {middle}."
        )
        return False
    if not (sliver and anticlockwise):
        doubts.append(
            f"{said} long way, through {middle}. If you meant the short way, write "
            f"{min(start, end) + 360:g} for {min(start, end):g}, and so on."
        )
    return True


def _ring_shape(
    ring: Floats, doubts: list[str], as_written: bool | None = None
) -> tuple[Geometry, bool | None]:
    """What a ring encloses, and whether doubtful edges were taken as written, if it is known."""
    if len(ring) and (ring[0] != ring[-1]).any():
        ring = np.vstack([ring, ring[0]])
    if len(ring) < 4:
        return Polygon(), None
    long = np.abs(np.diff(ring[:, 0])) > 180
    if not long.any() or _follows_the_map_edge(ring, long):
        return _on_the_map(ring), None
    if (edge := _doubtful_edge(ring, long)) is None:
        return _the_short_way(ring), False
    if as_written is None:
        as_written = _is_as_written(ring, edge, doubts)
    return _on_the_map(ring) if as_written else _the_short_way(ring), as_written


def circle_shape(longitude_deg: float, latitude_deg: float, radius_km: float) -> Geometry:
    """All that is within a distance of a point, on a sphere of the Earth's mean radius."""
    arc = radius_km / _MEAN_RADIUS_KM
    if not 0 < arc < math.pi:
        raise DesignerError(
            f"a radius of {radius_km:g} km is not between 0 and half way round the Earth."
        )
    if arc > math.pi / 2:  # a ring stands for the smaller of its two sides
        far_km = (math.pi - arc) * _MEAN_RADIUS_KM
        far_side = circle_shape(longitude_deg + 180, -latitude_deg, far_km)
        return shapely.difference(shapely.box(-180, -90, 180, 90), far_side)
    bearings = np.linspace(0, 2 * math.pi, _CIRCLE_POINTS, endpoint=False)
    north, east = math.sin(arc) * np.cos(bearings), math.sin(arc) * np.sin(bearings)
    sine, cosine = math.sin(math.radians(latitude_deg)), math.cos(math.radians(latitude_deg))
    x, z = math.cos(arc) * cosine - north * sine, math.cos(arc) * sine + north * cosine
    ring = np.degrees(np.column_stack([np.arctan2(east, x), np.arctan2(z, np.hypot(x, east))]))
    ring[:, 0] += longitude_deg
    return _the_short_way(np.vstack([ring, ring[0]]))


def polygon_shape(rings: Sequence[Floats], doubts: list[str]) -> Geometry:
    """An outer ring less its holes. Another likely reading adds a doubt."""
    outer, as_written = _ring_shape(rings[0], doubts)
    # Holes wind the other way, and go the same way round the Earth as their outer ring.
    holes = [_ring_shape(ring[::-1], doubts, as_written)[0] for ring in rings[1:]]
    if not holes:
        return outer
    # Some writers list the outer ring late, or an island as a further ring.
    shapely.prepare(outer)
    apart = ~shapely.intersects(outer, holes) | shapely.covered_by(outer, holes)
    shape = shapely.difference(
        outer, merged([h for h, a in zip(holes, apart, strict=True) if not a])
    )
    for ring in np.array(holes, object)[apart]:
        shape = shapely.symmetric_difference(shape, ring)
    return shape
