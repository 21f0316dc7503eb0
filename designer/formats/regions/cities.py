"""The list of cities that ships with the product, by which a region's means can count people."""

from functools import cache

import numpy as np

from designer.formats.files.paths import DATA_FOLDER
from designer_core.astro.sites import Sites
from designer_core.errors import DesignerError
from objectives.regions import Region

CITIES = DATA_FOLDER / "countries" / "cities.npz"
STEP_DEG = 0.01


@cache
def _cities() -> Sites:
    with np.load(CITIES) as stored:
        latitudes, longitudes = (stored[key] * STEP_DEG for key in ("latitudes", "longitudes"))
        return Sites.of(latitudes, longitudes, stored["people"])


def with_population(region: Region) -> Region:
    """A region whose means are weighted by the people of its cities."""
    if region.is_discrete:
        raise DesignerError(
            f"the region {region.name} has no area, so it cannot be weighted by population. "
            "A CSV file of sites may have a column of weights."
        )
    return region.weighted_by(_cities())
