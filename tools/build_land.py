"""Join the countries' outlines into the land that maps show. Run it after build_countries.py.

python tools/build_land.py
"""

import numpy as np
import shapely

from designer.formats.regions.countries import STEP_DEG, countries, country_region
from designer.views.maps.coasts import LAND
from designer.views.maps.shapes import shape_of

SLIVER_DEG2 = 0.5  # a smaller hole is a gap between two borders, and not a sea


def without_slivers(part: shapely.Polygon) -> shapely.Polygon:
    """A polygon with only its large holes."""
    seas = [ring for ring in part.interiors if shapely.Polygon(ring).area > SLIVER_DEG2]
    return shapely.Polygon(part.exterior, seas)


def main() -> None:
    """Write the rings as whole steps in longitude and latitude from the vertex before."""
    shapes = [shape_of(country_region(country.name)) for country in countries()]
    joined = shapely.get_parts(shapely.union_all(shapes, grid_size=STEP_DEG))
    _, points_deg, (rings, polygons) = shapely.to_ragged_array([*map(without_slivers, joined)])
    steps = np.diff(np.round(points_deg / STEP_DEG), axis=0, prepend=0).astype("<i4")
    np.savez_compressed(LAND, steps=steps.T.copy(), ring_starts=rings, polygon_starts=polygons)


if __name__ == "__main__":
    main()
